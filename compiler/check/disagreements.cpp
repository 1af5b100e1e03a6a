#include "popjit/check/disagreements.hpp"

#include <fmt/core.h>

#include "popjit/ir/resolution.hpp"

namespace popjit::check {
namespace {

constexpr std::size_t max_conflicts = 1000;

std::string other_pairs(const char* opening, std::uint64_t pairs) {
  if (pairs <= 1) return "";
  return fmt::format("{} on {} other pair{} of states", opening, pairs - 1, pairs == 2 ? "" : "s");
}

}  // namespace

bool Disagreements::is_full() const { return conflicts_.size() >= max_conflicts; }

void Disagreements::record(const ir::Meeting& meeting, std::span<const ir::Offer> offers) {
  for (const ir::Offer& first : offers) {
    if (first.faulted) {
      note(faults_[first.rule], meeting, first.swapped);
      continue;
    }
    for (const ir::Offer& second : offers) {
      if (is_full()) return;
      if (first.rule < second.rule && !second.faulted && ir::conflict(program_, first, second)) {
        note(conflicts_[{first.rule, second.rule}], meeting, first.swapped);
      }
    }
  }
}

/// Keeps the witness that is easiest to read: the rule as written, then the least states.
void Disagreements::note(Witness& witness, const ir::Meeting& meeting, bool swapped) const {
  const ir::Meeting& best = witness.meeting;
  const auto is_simpler = [&] {
    if (swapped != witness.swapped) return !swapped;
    if (meeting.initiator != best.initiator) return values_.less(meeting.initiator, best.initiator);
    return values_.less(meeting.responder, best.responder);
  };
  if (witness.pairs == 0 || is_simpler()) {
    witness.meeting = meeting;
    witness.swapped = swapped;
  }
  const ir::Meeting states{meeting.initiator, meeting.responder, false};
  if (witness.pairs == 0 ||
      (states != witness.last_seen && states.swapped() != witness.last_seen)) {
    ++witness.pairs;
  }
  witness.last_seen = states;
}

std::string Disagreements::print(const ir::Meeting& meeting) const {
  const char* const flag = meeting.connected ? " + 1" : " + 0";
  return fmt::format("{} + {}{}", values_.print_term(meeting.initiator),
                     values_.print_term(meeting.responder), program_.uses_edges() ? flag : "");
}

Diagnostic Disagreements::explain_conflict(std::uint32_t first, std::uint32_t second,
                                           const Witness& witness) const {
  ir::Evaluator evaluator(program_, values_);
  bool any_swapped = false;
  const auto account = [&](std::uint32_t index) {
    const ir::Rule& rule = program_.rules[index];
    const ir::Offer offer = evaluator.offer(index, witness.meeting).value_or(ir::Offer());
    const ir::Attempt attempt =
        evaluator.attempt(rule, offer.swapped ? witness.meeting.swapped() : witness.meeting);
    std::string how = ir::print_binding(rule.left, attempt.slots, values_);
    if (offer.swapped)
      how.insert(0, how.empty() ? "the agents swapped" : "the agents swapped and ");
    any_swapped = any_swapped || offer.swapped;
    const std::string outcome =
        print(offer.outcome) +
        (program_.is_layered() ? " in layer " + program_.layers[rule.layer] : "");
    return how.empty() ? fmt::format("gives {}", outcome)
                       : fmt::format("with {}, gives {}", how, outcome);
  };
  const std::string first_account = account(first);
  const std::string second_account = account(second);
  const bool is_one_layer = program_.rules[first].layer == program_.rules[second].layer;
  const char* hint = "narrow one pattern or guard, so that only one of the rules matches";
  if (any_swapped)
    hint = "narrow one guard, or mark both rules `ordered` if the initiator should decide";
  if (!is_one_layer)
    hint = "layers share the edge: narrow one guard, or write `_` as the new flag of one rule";
  return Diagnostic::error("conflict", fmt::format("two {} {}",
                                                   is_one_layer ? "rules disagree on"
                                                                : "layers disagree on the edge of",
                                                   print(witness.meeting)))
      .at(program_.rules[first].head, first_account)
      .at(program_.rules[second].head, second_account)
      .hint(hint)
      .note(other_pairs("they also disagree", witness.pairs));
}

Diagnostic Disagreements::explain_fault(std::uint32_t rule, const Witness& witness) const {
  const ir::Rule& faulty = program_.rules[rule];
  const ir::Meeting meeting = witness.swapped ? witness.meeting.swapped() : witness.meeting;
  const ir::Attempt attempt = ir::Evaluator(program_, values_).attempt(faulty, meeting);
  const ir::Fault fault = attempt.fault.value_or(ir::Fault{"fault", "a fault", faulty.span});
  const std::string binding = ir::print_binding(faulty.left, attempt.slots, values_);
  return Diagnostic::error(fault.name, fmt::format("{} in {}", fault.cause, faulty.description()))
      .at(fault.span, binding.empty() ? fmt::format("on {}", print(meeting))
                                      : fmt::format("with {}, on {}", binding, print(meeting)))
      .hint("add a guard that rules this case out")
      .note(other_pairs("it also fails", witness.pairs));
}

Diagnostics Disagreements::explain() const {
  Diagnostics all;
  for (const auto& [rule, witness] : faults_) all.push_back(explain_fault(rule, witness));
  for (const auto& [rules, witness] : conflicts_) {
    all.push_back(explain_conflict(rules.first, rules.second, witness));
  }
  if (is_full()) {
    all.back().notes.push_back(fmt::format("checking stops after {} conflicts", max_conflicts));
  }
  return all;
}

bool is_counted(ir::Evaluator& evaluator, const ir::Matcher& counter, ir::Value state,
                const ir::ValueStore& values) {
  std::vector<ir::Value> slots;
  try {
    return evaluator.matches(counter, {&state, 1}, slots);
  } catch (const ir::Fault& fault) {
    throw Error(
        Diagnostic::error(fault.name, fault.cause + " in a `count`")
            .at(fault.span, fmt::format("with {}, on {}", ir::print_binding(counter, slots, values),
                                        values.print_term(state))));
  }
}

}  // namespace popjit::check
