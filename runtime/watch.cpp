#include "popjit/runtime/watch.hpp"

namespace popjit::runtime {

Watch::Watch(const Model& model, const Configuration& configuration)
    : model_(model), measures_(first_counter + model.counters), probe_(configuration) {
  measures_[0] = static_cast<std::int64_t>(configuration.n);
  measures_[edges_measure] = static_cast<std::int64_t>(configuration.network.edges());
  for (std::size_t state = 0; state < configuration.counts.size(); ++state) {
    for (std::size_t counter = 0; counter < model.counters; ++counter) {
      measures_[first_counter + counter] += static_cast<std::int64_t>(configuration.counts[state]) *
                                            model.tallies[state * model.counters + counter];
    }
  }
  input_ = {measures_.data(), &probe_, [](void* probe, std::uint64_t shape) -> std::uint64_t {
              return static_cast<ShapeProbe*>(probe)->has(static_cast<Shape>(shape)) ? 1 : 0;
            }};
}

}  // namespace popjit::runtime
