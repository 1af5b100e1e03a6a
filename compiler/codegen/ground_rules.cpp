#include "popjit/codegen/ground_rules.hpp"

#include <algorithm>
#include <numeric>

#include "popjit/ir/evaluator.hpp"
#include "popjit/ir/ground.hpp"

namespace popjit::codegen {

GroundRules::GroundRules(ir::Program& program, std::size_t threshold) {
  ir::Evaluator evaluator(program, program.values);
  const auto add = [&](std::uint32_t rule, const ir::Meeting& meeting) {
    const auto offer = evaluator.offer(rule, meeting);
    if (!offer) return;
    std::vector<ir::Offer>& known = offers_[key(meeting)];
    if (known.empty() || known.back().rule != rule) known.push_back(*offer);
  };
  for (std::uint32_t rule = 0; rule < program.rules.size(); ++rule) {
    const std::vector<ir::Pattern>& patterns = program.rules[rule].left.patterns;
    const auto firsts = ir::listed_states(patterns[0], program.values);
    const auto seconds = ir::listed_states(patterns[1], program.values);
    if (!firsts || !seconds) {
      other_rules_.push_back(rule);
      continue;
    }
    for (const ir::Value first : *firsts) {
      for (const ir::Value second : *seconds) {
        for (const bool connected : {false, true}) {
          add(rule, {first, second, connected});
          add(rule, {second, first, connected});
        }
      }
    }
  }
  if (program.rules.size() - other_rules_.size() > threshold) return;
  offers_.clear();
  other_rules_.resize(program.rules.size());
  std::iota(other_rules_.begin(), other_rules_.end(), 0);
}

GroundRules::Key GroundRules::key(const ir::Meeting& meeting) {
  return {meeting.initiator, meeting.responder, ir::Value::integer(meeting.connected ? 1 : 0)};
}

std::size_t GroundRules::offers(const ir::Meeting& meeting, std::span<ir::Offer> out) const {
  const auto found = offers_.find(key(meeting));
  if (found == offers_.end()) return 0;
  std::ranges::copy(found->second, out.begin());
  return found->second.size();
}

}  // namespace popjit::codegen
