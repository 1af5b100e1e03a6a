#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "popjit/api/observation.hpp"
#include "popjit/api/popjit.hpp"
#include "popjit/api/trial_model.hpp"
#include "popjit/ir/init.hpp"
#include "popjit/runtime/ordered_jobs.hpp"
#include "popjit/runtime/simulation.hpp"

namespace popjit {
namespace {

/// What all trials of a run share.
struct Plan {
  const api::Compilation& compilation;
  const ir::Init& init;
  const RunOptions& options;
  const RunObserver& observer;
  std::uint64_t n = 0;
  std::vector<std::uint64_t> counts;
  Interactions limit = max_interactions;
  unsigned threads = 1;

  bool is_interrupted() const {
    return options.interrupt != nullptr && options.interrupt->load(std::memory_order_relaxed);
  }
};

Plan make_plan(const api::Compilation& compilation, const RunOptions& options,
               const RunObserver& observer) {
  const ir::Program& program = compilation.program;
  if (!program.init) {
    throw Error(Diagnostic::refusal("init", "the protocol does not say how the agents start")
                    .hint("add a line such as `init L: 1, F: rest`, or give it with --init"));
  }
  const std::optional<std::uint64_t> n = options.n ? options.n : compilation.n;
  if (!n) {
    throw Error(Diagnostic::refusal("population", "the number of agents is missing")
                    .hint("give it with -n, as in `-n 1e6`"));
  }
  api::require_population(*n);
  if (program.reads_n && n != compilation.n) {
    throw Error(Diagnostic::refusal("population", "this protocol was compiled for another n")
                    .at(*program.reads_n, "it depends on n here"));
  }
  if (options.engine == Engine::batch && program.uses_edges()) {
    Diagnostic refusal =
        Diagnostic::refusal("engine", "the batch engine cannot run a protocol with edges")
            .hint("use --engine skip, or leave the choice to auto")
            .note("it keeps only how many agents are in each state, not who is connected to whom");
    const auto rule = std::ranges::find_if(program.rules, &ir::Rule::has_edge_term);
    throw Error(rule == program.rules.end()
                    ? refusal
                    : std::move(refusal).at(rule->head, "this rule has an edge term"));
  }
  if (options.every && options.every->is_zero()) {
    throw Error(Diagnostic::refusal("usage", "the time between samples must be more than 0"));
  }
  Plan plan{compilation, *program.init,
            options,     observer,
            *n,          ir::initial_counts(program, *program.init, n)};
  if (options.time) plan.limit = options.time->interactions(*n);
  if (options.interactions) plan.limit = std::min(plan.limit, *options.interactions);
  plan.threads = static_cast<unsigned>(std::min<std::uint64_t>(
      options.jobs != 0 ? options.jobs : runtime::available_cores(), options.trials));
  return plan;
}

class TrialRun {
 public:
  TrialRun(const Plan& plan, std::uint64_t trial)
      : plan_(plan),
        trial_(trial),
        model_(plan.compilation),
        simulation_(model_, model_.start(plan.init, plan.counts), plan.options.engine,
                    runtime::Random(plan.options.seed, trial)) {}

  Result play(const runtime::Abandoned& abandoned) {
    const runtime::Simulation::Poll poll = [&](Interactions so_far) {
      if (plan_.observer.on_progress) plan_.observer.on_progress(trial_, so_far);
      return !plan_.is_interrupted() && !abandoned();
    };
    const std::optional<Time> every = plan_.observer.on_sample ? plan_.options.every : std::nullopt;
    const Stop stop = every ? play_traced(*every, poll) : simulation_.advance(plan_.limit, poll);

    const ir::Program& program = plan_.compilation.program;
    api::Observation observation = observe();
    // The compiled condition also stops a run when its arithmetic fails. This reports that.
    if (stop == Stop::until && program.until) observation.evaluate(*program.until, "`until`");
    Result result{observation.sample(trial_), plan_.options.seed, stop, {}, {}};
    if (const ir::Expression* broken =
            program.watches_invariants ? observation.broken_invariant() : nullptr) {
      result.stop = Stop::invariant;
      result.broken_invariant = Place{broken->span.source->name(), broken->span.line(), {}};
    }
    if (program.goal) result.goal = observation.evaluate(*program.goal, "the goal") != 0;
    if (every && last_sampled_ != result.interactions) record(result);
    return result;
  }

  std::vector<Sample> take_held_samples() { return std::move(held_samples_); }

  void show_graph() {
    plan_.observer.on_graph(api::ConfigurationGraph(model_.states(), simulation_.configuration()));
  }

 private:
  Stop play_traced(const Time& every, const runtime::Simulation::Poll& poll) {
    const bool at_each_interaction = every.interactions(plan_.n) == 0;
    for (std::uint64_t tick = 0;; ++tick) {
      const Interactions next = at_each_interaction ? tick : every.interactions(plan_.n, tick);
      const Stop stop = simulation_.advance(std::min(next, plan_.limit), poll);
      if (stop != Stop::limit || next >= plan_.limit) return stop;
      record(observe().sample(trial_));
    }
  }

  api::Observation observe() {
    return {plan_.compilation.program, model_, simulation_.configuration(),
            simulation_.interactions()};
  }

  /// A single thread runs the trials in order, so it need not hold their samples back.
  void record(const Sample& sample) {
    last_sampled_ = sample.interactions;
    if (plan_.threads == 1) {
      plan_.observer.on_sample(sample);
    } else {
      held_samples_.push_back(sample);
    }
  }

  const Plan& plan_;
  std::uint64_t trial_;
  api::TrialModel model_;
  runtime::Simulation simulation_;
  std::optional<Interactions> last_sampled_;
  std::vector<Sample> held_samples_;
};

runtime::Delivery run_trial(const Plan& plan, std::uint64_t trial,
                            const runtime::Abandoned& abandoned) {
  if (trial != 0 && plan.is_interrupted()) return {};
  auto run = std::make_shared<TrialRun>(plan, trial);
  Result result = run->play(abandoned);
  std::vector<Sample> samples = run->take_held_samples();
  const RunObserver& observer = plan.observer;
  if (!observer.on_graph) run.reset();
  return [&observer, run, result = std::move(result), samples = std::move(samples)] {
    for (const Sample& sample : samples) observer.on_sample(sample);
    if (observer.on_result) observer.on_result(result);
    if (run) run->show_graph();
  };
}

}  // namespace

std::uint64_t Protocol::population(const RunOptions& options) const {
  return make_plan(*compilation_, options, {}).n;
}

void Protocol::run(const RunOptions& options, const RunObserver& observer) const {
  const Plan plan = make_plan(*compilation_, options, observer);
  try {
    runtime::run_ordered_jobs(options.trials, plan.threads,
                              [&](std::uint64_t trial, const runtime::Abandoned& abandoned) {
                                return run_trial(plan, trial, abandoned);
                              });
  } catch (const runtime::LimitExceeded& limit) {
    throw Error(Diagnostic::refusal("limit", limit.what()));
  }
}

std::vector<Result> Protocol::run(const RunOptions& options) const {
  std::vector<Result> results;
  RunObserver observer;
  observer.on_result = [&](const Result& result) { results.push_back(result); };
  run(options, observer);
  return results;
}

}  // namespace popjit
