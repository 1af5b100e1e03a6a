#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "popjit/ir/offer.hpp"
#include "popjit/ir/program.hpp"
#include "popjit/runtime/types.hpp"

namespace popjit::api {

/// Joins the compiler's states to the runtime's numbers, and knows which counters each adds to.
class StateSpace {
 public:
  static constexpr std::uint32_t max_states = 1U << 24;

  StateSpace(const ir::Program& program, ir::ValueStore values)
      : program_(program), values_(std::move(values)) {}

  /// A new state gets the next number.
  runtime::StateId number(ir::Value state);
  /// For a state that has one.
  runtime::StateId known_number(ir::Value state) const { return numbers_.at(state); }
  ir::Value value(runtime::StateId state) const { return states_[index(state)]; }
  std::string name(runtime::StateId state) const { return values_.print(value(state)); }
  std::uint32_t size() const { return static_cast<std::uint32_t>(states_.size()); }
  ir::ValueStore& values() { return values_; }
  const ir::ValueStore& values() const { return values_; }

  ir::Meeting meeting(runtime::Pair pair) const {
    return {value(pair.initiator), value(pair.responder), pair.connected};
  }
  /// Both throw Error if the rules disagree. `function` must use `values()`. Only the second
  /// numbers the new states.
  ir::Meeting resolve(ir::OfferFunction& function, runtime::Pair pair);
  runtime::Pair outcome(ir::OfferFunction& function, runtime::Pair pair);

  /// State by state, what one agent adds to each counter of `until`.
  const std::int64_t* until_tallies() const { return until_tallies_.data(); }
  /// The numbers of the counters that one agent in this state adds to.
  std::span<const std::uint32_t> counters_of(runtime::StateId state) const {
    return std::span(counters_).subspan(
        first_counter_[index(state)],
        first_counter_[index(state) + 1] - first_counter_[index(state)]);
  }

 private:
  const ir::Program& program_;
  ir::ValueStore values_;
  std::vector<ir::Value> states_;
  ir::ValueMap<runtime::StateId> numbers_;
  std::vector<std::int64_t> until_tallies_;
  std::vector<std::uint32_t> counters_;
  std::vector<std::size_t> first_counter_{0};
};

}  // namespace popjit::api
