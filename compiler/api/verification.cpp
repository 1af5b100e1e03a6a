#include <fmt/core.h>

#include <algorithm>

#include "popjit/api/observation.hpp"
#include "popjit/api/popjit.hpp"
#include "popjit/ir/init.hpp"
#include "popjit/verify/verify.hpp"

namespace popjit {
namespace {

Place place_of(const syntax::Span& span, std::string label = {}) {
  return {span.source->name(), span.line(), std::move(label)};
}

/// Turns the verifier's numbers into the protocol's names.
class Translator {
 public:
  Translator(const api::Compilation& compilation, const api::TrialModel& model)
      : program_(compilation.program),
        states_(model.states()),
        values_(states_.values()),
        function_(compilation.jit->offer_function(values_)) {}

  Snapshot snapshot(const verify::Picture& picture) const {
    Snapshot result{{}, picture.edges};
    for (const runtime::StateId state : picture.states)
      result.states.push_back(states_.name(state));
    return result;
  }

  Ending ending(const verify::Ending& found) const {
    Ending result{found.configurations, found.is_silent, {}};
    for (const runtime::Configuration& configuration : found.examples) {
      const api::ConfigurationGraph graph(states_, configuration);
      Snapshot& example = result.examples.emplace_back();
      graph.for_each_state([&](std::string_view state) { example.states.emplace_back(state); });
      graph.for_each_edge(
          [&](std::uint64_t one, std::uint64_t other) { example.edges.push_back({one, other}); });
    }
    return result;
  }

  Interaction interaction(const verify::Step& step) {
    const auto side = [&](runtime::Pair pair) {
      return Interaction::Side{states_.name(pair.initiator), states_.name(pair.responder),
                               pair.connected};
    };
    Interaction result{
        index(step.initiator), index(step.responder), side(step.before), side(step.after), {}};
    std::vector<bool> fired(program_.rules.size());
    mark_rules(step.before, fired);
    result.rules = rules_where(fired, true);
    return result;
  }

  std::vector<Place> idle_rules(const std::vector<runtime::Pair>& meetings) {
    std::vector<bool> fired(program_.rules.size());
    for (const runtime::Pair pair : meetings) mark_rules(pair, fired);
    return rules_where(fired, false);
  }

 private:
  void mark_rules(runtime::Pair pair, std::vector<bool>& fired) {
    for (const ir::Offer& offer : function_->offers(states_.meeting(pair)))
      fired[offer.rule] = true;
  }

  std::vector<Place> rules_where(const std::vector<bool>& marks, bool wanted) const {
    std::vector<Place> rules;
    for (std::size_t rule = 0; rule < marks.size(); ++rule) {
      if (marks[rule] == wanted)
        rules.push_back(place_of(program_.rules[rule].span, program_.rules[rule].label));
    }
    return rules;
  }

  const ir::Program& program_;
  const api::StateSpace& states_;
  ir::ValueStore values_;
  std::unique_ptr<ir::OfferFunction> function_;
};

}  // namespace

Verification Protocol::verify(const VerifyOptions& options) const {
  RunOptions size;
  size.n = options.n;
  Verification result;
  result.n = population(size);
  if (result.n > verify::max_agents) {
    throw Error(Diagnostic::refusal(
        "limit", fmt::format("verify takes at most {} agents", verify::max_agents)));
  }
  const ir::Program& program = compilation_->program;
  const ir::Init init = program.init.value_or(ir::Init());
  api::TrialModel model(*compilation_);

  verify::Question question{{},
                            {},
                            std::min(options.max_configurations, verify::max_configurations),
                            options.max_memory,
                            {}};
  if (const std::optional<ir::Expression>& goal = program.goal) {
    question.goal = [&, &condition = *goal](const runtime::Configuration& now) {
      return api::Observation(program, model, now, {}).evaluate(condition, "the goal") != 0;
    };
  }
  // The search is breadth first, so the first to break is the one that the counterexample breaks.
  const ir::Expression* broken = nullptr;
  if (!program.invariants.empty()) {
    question.invariant = [&](const runtime::Configuration& now) {
      const ir::Expression* const found =
          api::Observation(program, model, now, {}).broken_invariant();
      if (broken == nullptr) broken = found;
      return found == nullptr;
    };
  }
  question.poll = [&](std::uint64_t found) {
    if (options.on_progress) options.on_progress(found);
    return options.interrupt == nullptr || !options.interrupt->load(std::memory_order_relaxed);
  };
  const verify::Answer answer = verify::verify(
      model, model.start(init, ir::initial_counts(program, init, result.n)), question);

  Translator translator(*compilation_, model);
  result.configurations = answer.configurations;
  result.transitions = answer.transitions;
  result.limit = answer.cut_short;
  result.verdict = question.goal || question.invariant ? Verdict::holds : Verdict::no_goal;
  if (answer.cut_short) result.verdict = Verdict::inconclusive;
  result.bottom_components = answer.bottom_components;
  result.silent = answer.is_silent;
  for (const verify::Ending& ending : answer.endings)
    result.endings.push_back(translator.ending(ending));
  result.expected_interactions = answer.expected_interactions;
  result.idle_rules = translator.idle_rules(answer.meetings);
  if (!answer.failure) return result;

  const verify::Failure& failure = *answer.failure;
  result.verdict = Verdict::fails;
  Counterexample& shown = result.counterexample.emplace();
  if (failure.breaks_invariant && broken != nullptr) shown.invariant = place_of(broken->span);
  shown.start = translator.snapshot(failure.start);
  for (const verify::Step& step : failure.steps)
    shown.interactions.push_back(translator.interaction(step));
  shown.end = translator.snapshot(failure.end);
  if (!failure.breaks_invariant) shown.ending = translator.ending(failure.ending);
  shown.probability = failure.probability;
  return result;
}

}  // namespace popjit
