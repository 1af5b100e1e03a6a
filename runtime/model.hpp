#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "popjit/runtime/network.hpp"
#include "popjit/runtime/step_kernel.hpp"
#include "popjit/runtime/transition_table.hpp"

namespace popjit::runtime {

/// A compiled protocol, as one trial sees it.
///
/// With a table, all states are known from the start. Without one, `outcome` numbers them as they
/// appear, and throws at a pair on which the rules disagree.
class Model {
 public:
  virtual ~Model() = default;

  Pair outcome(Pair before) { return table != nullptr ? table->outcome(before) : compute(before); }
  bool changes(Pair before) { return table != nullptr ? table->changes(before) : test(before); }
  /// Whether the pair changes with either agent as the initiator.
  bool reacts(Pair pair) { return changes(pair) || changes(pair.swapped()); }

  /// What a change adds to one of the condition's counters.
  std::int64_t gain(std::size_t counter, Pair before, Pair after) const {
    const auto tally = [&](StateId state) { return tallies[index(state) * counters + counter]; };
    return tally(after.initiator) + tally(after.responder) - tally(before.initiator) -
           tally(before.responder);
  }

  /// False only if the stop condition is false for all measures between these bounds. No edges.
  virtual bool may_hold(std::span<const std::int64_t> lowest,
                        std::span<const std::int64_t> highest) const = 0;
  virtual std::size_t state_count() const = 0;
  virtual StepKernel step_kernel(KernelKind kind) = 0;
  /// How often the network has the protocol's path pattern with this number.
  virtual std::int64_t count_paths(std::size_t pattern, const Network& network) = 0;

  const TransitionTable* table = nullptr;
  bool uses_edges = false;
  /// An interaction picks an edge and a direction. No pair without an edge changes, then.
  bool picks_edges = false;
  /// Null if the run has no stop condition.
  Condition until = nullptr;
  bool until_reads_paths = false;
  /// One agent in state s adds `tallies[s * counters + k]` to the condition's counter k.
  std::size_t counters = 0;
  const std::int64_t* tallies = nullptr;

 private:
  virtual Pair compute(Pair before) = 0;
  virtual bool test(Pair before) = 0;
};

}  // namespace popjit::runtime
