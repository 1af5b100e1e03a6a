#include "popjit/runtime/watch.hpp"

#include <algorithm>

namespace popjit::runtime {

Watch::Watch(Model& model, const Configuration& configuration)
    : model_(model),
      network_(configuration.network),
      measures_(first_counter + model.counters),
      shapes_(configuration) {
  measures_[0] = static_cast<std::int64_t>(configuration.n);
  measures_[edges_measure] = static_cast<std::int64_t>(configuration.network.edges());
  for (std::size_t state = 0; state < configuration.counts.size(); ++state) {
    for (std::size_t counter = 0; counter < model.counters; ++counter) {
      measures_[first_counter + counter] += static_cast<std::int64_t>(configuration.counts[state]) *
                                            model.tallies[state * model.counters + counter];
    }
  }
  input_ = {measures_.data(), this, [](void* watch, std::uint64_t which) {
              return static_cast<Watch*>(watch)->probe(which);
            }};
}

void Watch::note_changes(std::span<const std::int64_t> falls, std::span<const std::int64_t> rises) {
  for (std::size_t counter = 0; counter < falls.size(); ++counter) {
    measures_[first_counter + counter] += rises[counter] - falls[counter];
  }
}

bool Watch::may_hold(std::span<const std::int64_t> falls, std::span<const std::int64_t> rises) {
  lowest_ = highest_ = measures_;
  for (std::size_t counter = 0; counter < falls.size(); ++counter) {
    const std::size_t measure = first_counter + counter;
    lowest_[measure] = std::max<std::int64_t>(0, measures_[measure] - falls[counter]);
    highest_[measure] = std::min(measures_[0], measures_[measure] + rises[counter]);
  }
  return model_.may_hold(lowest_, highest_);
}

std::int64_t Watch::probe(std::uint64_t which) {
  if (which >= first_path_probe) return model_.count_paths(which - first_path_probe, network_);
  return shapes_.has(static_cast<Shape>(which)) ? 1 : 0;
}

}  // namespace popjit::runtime
