#pragma once

#include <cstdint>
#include <vector>

#include "popjit/runtime/model.hpp"
#include "popjit/runtime/shapes.hpp"

namespace popjit::runtime {

/// Keeps the figures that the stop condition reads up to date, change by change.
class Watch {
 public:
  static constexpr std::size_t edges_measure = 1;
  static constexpr std::size_t first_counter = 2;
  static constexpr std::uint64_t first_path_probe = 4;

  Watch(Model& model, const Configuration& configuration);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;

  /// Whether a change can make a difference to the condition.
  bool is_affected(Pair before, Pair after) const {
    if (model_.until == nullptr) return false;
    if (model_.until_reads_paths) return true;
    for (std::size_t counter = 0; counter < model_.counters; ++counter) {
      if (gain(counter, before, after) != 0) return true;
    }
    return before.connected != after.connected;
  }

  void note_change(Pair before, Pair after) {
    for (std::size_t counter = 0; counter < model_.counters; ++counter) {
      measures_[first_counter + counter] += gain(counter, before, after);
    }
    measures_[edges_measure] += (after.connected ? 1 : 0) - (before.connected ? 1 : 0);
  }

  bool holds() const { return model_.until != nullptr && model_.until(&input_) != 0; }

  /// Whether the network has a Shape, or how often it has a path pattern.
  std::int64_t probe(std::uint64_t which);
  const ConditionInput& input() const { return input_; }

 private:
  std::int64_t gain(std::size_t counter, Pair before, Pair after) const {
    const auto tally = [&](StateId state) {
      return model_.tallies[index(state) * model_.counters + counter];
    };
    return tally(after.initiator) + tally(after.responder) - tally(before.initiator) -
           tally(before.responder);
  }

  Model& model_;
  const Network& network_;
  std::vector<std::int64_t> measures_;
  ShapeProbe shapes_;
  ConditionInput input_;
};

}  // namespace popjit::runtime
