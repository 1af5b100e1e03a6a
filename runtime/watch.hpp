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

  Watch(const Model& model, const Configuration& configuration);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;

  void note_change(Pair before, Pair after) {
    const std::size_t counters = model_.counters;
    const auto tallies = [&](StateId state) { return model_.tallies + index(state) * counters; };
    for (std::size_t counter = 0; counter < counters; ++counter) {
      measures_[first_counter + counter] +=
          tallies(after.initiator)[counter] + tallies(after.responder)[counter] -
          tallies(before.initiator)[counter] - tallies(before.responder)[counter];
    }
    measures_[edges_measure] += (after.connected ? 1 : 0) - (before.connected ? 1 : 0);
  }

  bool holds() const { return model_.until != nullptr && model_.until(&input_) != 0; }

  const ConditionInput& input() const { return input_; }

 private:
  const Model& model_;
  std::vector<std::int64_t> measures_;
  ShapeProbe probe_;
  ConditionInput input_;
};

}  // namespace popjit::runtime
