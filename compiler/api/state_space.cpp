#include "popjit/api/state_space.hpp"

#include <fmt/core.h>

#include "popjit/check/disagreements.hpp"
#include "popjit/ir/resolution.hpp"

namespace popjit::api {

runtime::StateId StateSpace::number(ir::Value state) {
  if (const auto known = numbers_.find(state); known != numbers_.end()) return known->second;
  if (size() == max_states) {
    throw runtime::LimitExceeded(
        fmt::format("more than {} states have appeared in one run", max_states));
  }
  ir::Evaluator evaluator(program_, values_);
  for (std::uint32_t counter = 0; counter < program_.counters.size(); ++counter) {
    const bool counted = check::is_counted(evaluator, program_.counters[counter], state, values_);
    if (counted) counters_.push_back(counter);
    if (counter < program_.until_counters) until_tallies_.push_back(counted ? 1 : 0);
  }
  first_counter_.push_back(counters_.size());
  const runtime::StateId added{size()};
  numbers_.emplace(state, added);
  states_.push_back(state);
  return added;
}

ir::Meeting StateSpace::resolve(ir::OfferFunction& function, runtime::Pair pair) {
  const ir::Meeting before = meeting(pair);
  if (program_.picks_edges && !pair.connected) return before;
  const std::span<const ir::Offer> offers = function.offers(before);
  if (const auto after = ir::resolve(program_, before, offers, values_)) return *after;
  check::Disagreements disagreements(program_, values_);
  disagreements.record(before, offers);
  throw Error(disagreements.explain());
}

runtime::Pair StateSpace::outcome(ir::OfferFunction& function, runtime::Pair pair) {
  const ir::Meeting after = resolve(function, pair);
  const auto renumber = [&](ir::Value state, runtime::StateId old) {
    return state == value(old) ? old : number(state);
  };
  return {renumber(after.initiator, pair.initiator), renumber(after.responder, pair.responder),
          after.connected};
}

}  // namespace popjit::api
