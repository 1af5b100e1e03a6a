#include "popjit/ir/resolution.hpp"

#include <algorithm>
#include <array>

namespace popjit::ir {
namespace {

Value with_layers_replaced(const Program& program, Value state, std::span<const Offer> offers,
                           Value Meeting::* agent, ValueStore& values) {
  std::array<Value, max_layers> fields;
  std::ranges::copy(values.fields(state), fields.begin());
  bool changes = false;
  for (const Offer& offer : offers) {
    Value& field = fields[program.rules[offer.rule].layer];
    changes = changes || field != offer.outcome.*agent;
    field = offer.outcome.*agent;
  }
  return changes ? values.tuple({fields.data(), program.layers.size()}) : state;
}

}  // namespace

std::optional<Meeting> resolve(const Program& program, const Meeting& meeting,
                               std::span<const Offer> offers, ValueStore& values) {
  if (offers.empty()) return meeting;
  for (std::size_t index = 0; index < offers.size(); ++index) {
    if (offers[index].faulted) return {};
    // Without layers, offers that agree with the first agree with each other.
    for (const Offer& earlier :
         offers.first(program.is_layered() ? index : std::min<std::size_t>(index, 1))) {
      if (conflict(program, earlier, offers[index])) return {};
    }
  }
  if (!program.is_layered()) return offers.front().outcome;
  const bool toggles = std::ranges::any_of(
      offers, [&](const Offer& offer) { return offer.outcome.connected != meeting.connected; });
  return Meeting{
      with_layers_replaced(program, meeting.initiator, offers, &Meeting::initiator, values),
      with_layers_replaced(program, meeting.responder, offers, &Meeting::responder, values),
      meeting.connected != toggles};
}

}  // namespace popjit::ir
