#include "popjit/api/compilation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "popjit/api/read_file.hpp"
#include "popjit/check/check.hpp"
#include "popjit/check/pair_walk.hpp"
#include "popjit/ir/init.hpp"
#include "popjit/ir/lower.hpp"

namespace popjit::api {
namespace {

constexpr std::uint64_t assumed_population = 1000;
/// Few states of a large product are ever live together, so its table would not repay its filling.
constexpr std::uint32_t max_tabled_product = 1024;

}  // namespace

void require_population(__uint128_t n) {
  if (n < 2) {
    throw Error(Diagnostic::refusal("population",
                                    fmt::format("n is {}, but it takes 2 agents to interact", n)));
  }
  if (n > max_population) {
    throw Error(Diagnostic::refusal("limit", fmt::format("n is {}, but the most is 1e15", n)));
  }
}

Compilation::Compilation(const SourceText& source, const CompileOptions& options, Purpose purpose)
    : n(options.n) {
  try {
    run_stages(source, options, purpose);
  } catch (const Error& error) {
    add(error.diagnostics());
  }
  if (options.strict) {
    for (Diagnostic& diagnostic : report.diagnostics) diagnostic.severity = Severity::error;
  }
  sort_by_place(report.diagnostics);
}

void Compilation::run_stages(const SourceText& source, const CompileOptions& options,
                             Purpose purpose) {
  if (!lower(source, options, purpose)) return;
  // The rules that are sound can still conflict, so the check goes on after a mistake in others.
  const bool is_whole = !has_errors(report.diagnostics);
  jit = std::make_unique<codegen::Jit>(program);

  ir::ValueStore values = program.values;
  const check::Findings findings =
      check::check(program, values, *jit->offer_function(values), options.check_limit);
  add(findings.errors);
  if (!is_whole) return;
  if (findings.errors.empty()) add(findings.warnings);

  Summary& summary = report.summary.emplace();
  summary.rules = program.rules.size();
  summary.states = findings.states.size();
  summary.changing_transitions = findings.changing_transitions;
  summary.complete = findings.complete;
  if (findings.complete || findings.has_conflicts) summary.deterministic = !findings.has_conflicts;
  summary.uses_edges = program.uses_edges();
  summary.uniform = program.is_uniform;
  if (program.reads_n) summary.n = n.value_or(assumed_population);

  if (n && program.init) ir::initial_counts(program, *program.init, n);
  if (purpose == Purpose::check || !findings.complete || has_errors(report.diagnostics)) return;
  states = std::make_unique<StateSpace>(program, std::move(values));
  for (const ir::Value state : findings.states) {
    state_names.push_back(states->name(states->number(state)));
  }
  fill_table(options.table_budget);
}

/// Returns whether there is something to check.
bool Compilation::lower(const SourceText& source, const CompileOptions& options, Purpose purpose) {
  if (n) require_population(*n);
  const auto text = std::make_shared<const syntax::Source>(source.name, source.bytes);
  const auto lower_at = [&](std::uint64_t population) {
    return ir::lower(text, {static_cast<std::int64_t>(population), options.parameters, options.init,
                            options.until, options.goal, options.watch_invariants, read_file});
  };
  ir::Lowered lowered = lower_at(n.value_or(assumed_population));

  const std::optional<ir::Init>& init = lowered.program.init;
  if (!n && init && init->is_fixed && !has_errors(lowered.diagnostics)) {
    const __uint128_t total = ir::fixed_population(lowered.program, *init);
    require_population(total);
    n = static_cast<std::uint64_t>(total);
    if (lowered.program.reads_n) lowered = lower_at(*n);
  }
  program = std::move(lowered.program);
  add(lowered.diagnostics);
  if (!n && program.reads_n && purpose == Purpose::use) {
    throw Error(Diagnostic::refusal("population", "this protocol cannot be compiled without -n")
                    .at(*program.reads_n, "it depends on n here"));
  }
  return !lowered.lost_init;
}

void Compilation::fill_table(std::uint64_t budget) {
  const bool uses_edges = program.uses_edges();
  if (runtime::TransitionTable::bytes_for(states->size(), uses_edges) > budget) return;
  if (program.is_layered() && states->size() > max_tabled_product) return;
  runtime::TransitionTable& filled = table.emplace(states->size(), uses_edges);
  const auto function = jit->offer_function(states->values());
  check::PairWalk walk(program, states->values(), *function);
  for (std::uint32_t state = 0; state < states->size(); ++state)
    walk.add(states->value(runtime::StateId{state}));
  const auto pair = [](check::NumberedPair numbered) {
    return runtime::Pair{runtime::StateId{numbered.initiator}, runtime::StateId{numbered.responder},
                         numbered.flag == 1};
  };
  while (!walk.is_done()) {
    walk.step([&](auto before, auto after) { filled.set(pair(before), pair(after)); },
              [](auto&&... /*offers*/) {});
  }
}

void Compilation::add(const Diagnostics& diagnostics) {
  const std::vector<std::string>& allowed = program.allowed_warnings;
  for (const Diagnostic& diagnostic : diagnostics) {
    if (std::ranges::find(allowed, diagnostic.name) == allowed.end())
      report.diagnostics.push_back(diagnostic);
  }
}

}  // namespace popjit::api
