#include "popjit/check/check.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "popjit/check/disagreements.hpp"
#include "popjit/check/matchable.hpp"
#include "popjit/check/pair_walk.hpp"
#include "popjit/check/warnings.hpp"

namespace popjit::check {
namespace {

class Explorer {
 public:
  Explorer(const ir::Program& program, ir::ValueStore& values, ir::OfferFunction& function)
      : program_(program),
        values_(values),
        walk_(program, values, function),
        states_(walk_.states()),
        disagreements_(program, values),
        activity_{std::vector<std::uint8_t>(program.rules.size()), program.starts_with_edges()} {}

  Findings run(std::uint64_t max_pairs) && {
    add_starting_states();
    const auto on_change = [&](NumberedPair before, NumberedPair after) {
      ++findings_.changing_transitions;
      if (after.flag > before.flag) activity_.has_edges = true;
    };
    const auto on_offers = [&](const ir::Meeting& meeting, std::span<const ir::Offer> offers,
                               bool agreed) {
      for (const ir::Offer& offer : offers) activity_.matched[offer.rule] = 1;
      if (!agreed) disagreements_.record(meeting, offers);
    };
    while (!walk_.is_done() && walk_.index().work() <= max_pairs &&
           states_.size() <= max_checked_states && !disagreements_.is_full()) {
      walk_.step(on_change, on_offers);
    }

    findings_.complete = walk_.is_done();
    findings_.has_conflicts = disagreements_.has_conflicts();
    findings_.errors = disagreements_.explain();
    check_counters(walk_.walked());
    findings_.warnings = findings_.complete
                             ? find_warnings(program_, values_, states_, walk_.index(), activity_)
                             : Diagnostics{partial_check(walk_.walked())};
    findings_.states = states_.all();
    std::ranges::sort(findings_.states,
                      [&](ir::Value left, ir::Value right) { return values_.less(left, right); });
    return std::move(findings_);
  }

 private:
  void add_starting_states() {
    if (!program_.init) {
      const StateSet matchable = matchable_states(program_, values_, max_checked_states);
      for (const ir::Value state : matchable.all()) walk_.add(state);
      return;
    }
    for (const ir::InitEntry& entry : program_.init->entries) {
      for (const ir::Value state : entry.states) walk_.add(state);
    }
  }

  void check_counters(std::uint32_t explored) {
    ir::Evaluator evaluator(program_, values_);
    for (const ir::Matcher& counter : program_.counters) {
      try {
        for (std::uint32_t state = 0; state < explored; ++state) {
          is_counted(evaluator, counter, states_[state], values_);
        }
      } catch (const Error& error) {
        findings_.errors.push_back(error.diagnostics().front());
      }
    }
  }

  Diagnostic partial_check(std::uint32_t explored) const {
    return Diagnostic::warning("partial-check",
                               fmt::format("only {} states were checked against each other, and "
                                           "more can arise",
                                           explored))
        .hint(states_.size() > max_checked_states ? "" : "--check-limit lets the check go further")
        .note("a run checks each further pair when it meets it, and stops at a conflict");
  }

  const ir::Program& program_;
  ir::ValueStore& values_;
  PairWalk walk_;
  const StateSet& states_;
  Disagreements disagreements_;
  Activity activity_;
  Findings findings_;
};

}  // namespace

Findings check(const ir::Program& program, ir::ValueStore& values, ir::OfferFunction& function,
               std::uint64_t max_pairs) {
  return Explorer(program, values, function).run(max_pairs);
}

}  // namespace popjit::check
