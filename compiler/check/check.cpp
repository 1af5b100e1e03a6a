#include "popjit/check/check.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "popjit/check/disagreements.hpp"
#include "popjit/check/matchable.hpp"
#include "popjit/check/pair_index.hpp"
#include "popjit/check/warnings.hpp"

namespace popjit::check {
namespace {

class Explorer {
 public:
  Explorer(const ir::Program& program, ir::ValueStore& values, ir::OfferFunction& function)
      : program_(program),
        values_(values),
        function_(function),
        uses_edges_(program.uses_edges()),
        index_(program, values),
        disagreements_(program, values),
        activity_{std::vector<std::uint8_t>(program.rules.size()), false} {}

  Findings run(std::uint64_t max_pairs) && {
    if (program_.init) {
      for (const ir::InitEntry& entry : program_.init->entries) states_.add(entry.state);
    } else {
      states_ = matchable_states(program_, values_, max_checked_states);
    }
    std::uint32_t explored = 0;
    for (; explored < states_.size(); ++explored) {
      if (index_.work() > max_pairs || states_.size() > max_checked_states) break;
      if (disagreements_.is_full()) break;
      for (const std::uint32_t partner : index_.add(states_[explored])) meet(explored, partner);
    }

    findings_.complete = explored == states_.size();
    findings_.has_conflicts = disagreements_.has_conflicts();
    findings_.errors = disagreements_.explain();
    check_counters(explored);
    findings_.warnings = findings_.complete
                             ? find_warnings(program_, values_, states_, index_, activity_)
                             : Diagnostics{partial_check(explored)};
    findings_.states = states_.all();
    std::ranges::sort(findings_.states,
                      [&](ir::Value left, ir::Value right) { return values_.less(left, right); });
    return std::move(findings_);
  }

 private:
  void meet(std::uint32_t one, std::uint32_t other) {
    for (int flag = 0; flag <= (uses_edges_ ? 1 : 0); ++flag) {
      const ir::Meeting meeting{states_[one], states_[other], flag == 1};
      visit(meeting);
      if (one != other) visit(meeting.swapped());
    }
  }

  void visit(const ir::Meeting& meeting) {
    const std::span<const ir::Offer> offers = function_.offers(meeting);
    bool changes = false;
    for (const ir::Offer& offer : offers) {
      activity_.matched[offer.rule] = 1;
      if (offer.faulted || offer.outcome == meeting) continue;
      changes = true;
      if (offer.outcome.initiator != meeting.initiator) states_.add(offer.outcome.initiator);
      if (offer.outcome.responder != meeting.responder) states_.add(offer.outcome.responder);
      if (offer.outcome.connected && !meeting.connected) activity_.makes_edges = true;
    }
    if (changes) ++findings_.changing_transitions;
    if (!ir::agree(offers)) disagreements_.record(meeting, offers);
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
  ir::OfferFunction& function_;
  bool uses_edges_;
  StateSet states_;
  PairIndex index_;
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
