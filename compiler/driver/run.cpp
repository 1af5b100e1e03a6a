#include <fmt/core.h>

#include <random>

#include "command.hpp"
#include "graph_file.hpp"
#include "interrupt.hpp"
#include "progress.hpp"
#include "results.hpp"
#include "trace_file.hpp"

namespace popjit::driver {
namespace {

constexpr std::uint64_t max_jobs = 1024;
constexpr std::uint64_t max_agents_in_graph = 4'000'000'000;

/// Short enough to type, and for readers of JSON that hold numbers as doubles.
std::uint64_t draw_seed() {
  std::random_device device;
  return (std::uint64_t{device()} << 32 | device()) >> 16;
}

RunOptions run_options(const Arguments& arguments) {
  RunOptions options;
  const auto seed = arguments.count("--seed", 0);
  options.seed = seed ? *seed : draw_seed();
  options.trials = arguments.count("--trials", 1).value_or(1);
  options.jobs = static_cast<unsigned>(arguments.count("--jobs", 1, max_jobs).value_or(0));
  options.engine = static_cast<Engine>(
      arguments.choice("--engine", {"auto", "step", "skip", "batch"}).value_or(0));
  options.time = arguments.time("--time");
  options.interactions = arguments.wide_count("--interactions", 0, max_interactions);
  options.every = arguments.time("--every");
  options.interrupt = &interrupted;
  if (arguments.has("--trace") != arguments.has("--every")) {
    refuse_call("--trace and --every go together", "as in `--trace counts.csv --every 0.5`");
  }
  if (arguments.has("--graph") && options.trials > 1) {
    refuse_call("--graph writes one configuration, so it takes a single trial");
  }
  return options;
}

/// Sends what a run reports to where the call wants it.
class Outputs {
 public:
  Outputs(const Arguments& arguments, const Protocol& protocol, const RunOptions& options)
      : as_json_(arguments.has("--json")),
        n_(protocol.population(options)),
        planned_trials_(options.trials),
        digest_(protocol.states()) {
    if (const auto path = arguments.text("--graph")) {
      if (n_ > max_agents_in_graph) {
        refuse_call(
            fmt::format("--graph lists every agent, and takes at most {}", max_agents_in_graph));
      }
      GraphFile& graph = graph_.emplace(*path);
      observer.on_graph = [&graph](const Graph& last) { graph.write(last); };
    }
    if (const auto path = arguments.text("--trace")) {
      TraceFile& trace = trace_.emplace(*path, protocol);
      observer.on_sample = [&trace](const Sample& sample) { trace.write(sample); };
      if (protocol.states().empty()) {
        report({Diagnostic::warning("partial-trace",
                                    "the trace has no columns for states, since not all are known")
                    .hint("`observe` the counts that you need")});
      }
    }
    if (ProgressLine::is_wanted()) {
      observer.on_progress = [this](std::uint64_t trial, Interactions so_far) {
        show_progress(trial, so_far);
      };
    }
    observer.on_result = [this](const Result& result) { add(result); };
  }

  /// Also after a failure, for the trials before it.
  void finish() {
    progress_.erase();
    print_output(digest_.text());
    if (trace_ && trials_ != 0) trace_->commit();
  }

  Exit verdict() const {
    if (failures_ != 0) {
      report({Diagnostic::error(
          "goal", trials_ == 1 ? "the goal fails"
                               : fmt::format("the goal fails in {} of {} trials, first in trial {}",
                                             failures_, trials_.load(), first_failure_))});
    }
    report(broken_invariants_);
    if (interrupted) return Exit::interrupted;
    return failures_ == 0 && broken_invariants_.empty() ? Exit::done : Exit::protocol_at_fault;
  }

  RunObserver observer;

 private:
  using Clock = std::chrono::steady_clock;

  /// Follows the first trial that is not yet finished.
  void show_progress(std::uint64_t trial, Interactions so_far) {
    if (trial != trials_) return;
    progress_.update([&] {
      const auto interactions = static_cast<double>(so_far);
      return fmt::format(
          "{}parallel time {:.4g}, {:.3g} interactions",
          planned_trials_ == 1 ? "" : fmt::format("trial {} of {}: ", trial + 1, planned_trials_),
          interactions / static_cast<double>(n_), interactions);
    });
  }

  void add(const Result& result) {
    progress_.erase();
    ++trials_;
    if (result.fails_goal() && failures_++ == 0) first_failure_ = result.trial;
    if (result.broken_invariant && broken_invariants_.empty()) {
      broken_invariants_.push_back(Diagnostic::error(
          "invariant",
          fmt::format("the invariant on line {} of {} breaks in trial {}, after {} interactions",
                      result.broken_invariant->line, result.broken_invariant->file, result.trial,
                      result.interactions)));
    }
    if (!as_json_) {
      digest_.add(result);
      return;
    }
    print_output(json_line(result));
    // Slow trials are flushed one by one, and quick ones in bulk.
    const Clock::time_point now = Clock::now();
    if (now - last_flush_ > std::chrono::milliseconds(1)) {
      flush_output();
      last_flush_ = now;
    }
  }

  bool as_json_;
  std::uint64_t n_, planned_trials_;
  ProgressLine progress_;
  std::optional<GraphFile> graph_;
  std::optional<TraceFile> trace_;
  Digest digest_;
  Clock::time_point last_flush_;
  std::atomic<std::uint64_t> trials_ = 0;
  std::uint64_t failures_ = 0, first_failure_ = 0;
  Diagnostics broken_invariants_;
};

Exit run(const Arguments& arguments) {
  const RunOptions options = run_options(arguments);
  refuse_overwriting(arguments, {"--trace", "--graph"});
  const Protocol protocol = load_protocol(arguments);
  catch_interrupts();
  Outputs outputs(arguments, protocol, options);
  try {
    protocol.run(options, outputs.observer);
  } catch (const Error& error) {
    outputs.finish();
    Diagnostics diagnostics = error.diagnostics();
    diagnostics.back().notes.push_back(fmt::format("the run had the seed {}", options.seed));
    throw Error(std::move(diagnostics));
  }
  outputs.finish();
  flush_output();
  return outputs.verdict();
}

}  // namespace

Command run_command() {
  return {"run", "Simulate a protocol until it is silent, or meets a condition or a limit",
          with_protocol_options({
              {"--seed", "S", "Repeat a run; without it, one is drawn and printed"},
              {"--trials", "K", "Independent runs (1)"},
              {"--jobs", "J", "Threads for the trials (all cores)"},
              {"--engine", "ENGINE", "auto (the default), step, skip or batch"},
              {"--until", "COND", "Replace the file's stop condition"},
              {"--goal", "COND", "Replace the file's goal"},
              {"--watch", "", "Stop, and fail, where an invariant breaks"},
              {"--time", "T", "Stop at this parallel time"},
              {"--interactions", "M", "Stop after this many interactions"},
              {"--json", "", "Print one JSON object a trial"},
              {"--trace", "OUT.csv", "Write counts and observables over time"},
              {"--every", "T", "The parallel time between the rows of the trace"},
              {"--graph", "OUT", "Write the final graph, as .json, .dot or .graphml"},
              {"--table-budget", "BYTES", "The most memory for a dense table (2^27)"},
          }),
          run};
}

}  // namespace popjit::driver
