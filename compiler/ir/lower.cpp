#include "popjit/ir/lower.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "popjit/ir/expression_lowering.hpp"
#include "popjit/ir/init.hpp"
#include "popjit/ir/layers.hpp"
#include "popjit/syntax/parser.hpp"
#include "popjit/syntax/spelling.hpp"

namespace popjit::ir {
namespace {

using syntax::Node;
using Clauses = std::vector<syntax::Clause>;
using Parser = std::optional<Node> (*)(const syntax::Source&, Diagnostics&);

/// The clause that counts: the call's if it gives one, else the file's.
std::optional<Node> choose(const Clauses& written, const std::optional<std::string>& replacement,
                           const char* option, Parser parse, Lowered& lowered) {
  for (std::size_t index = 1; index < written.size(); ++index) {
    const std::string_view keyword = written[index].keyword.text();
    lowered.diagnostics.push_back(
        Diagnostic::error("duplicate", fmt::format("there is more than one `{}`", keyword))
            .at(written[index].keyword)
            .at(written[0].keyword, "the first is here")
            .hint(keyword == "init" ? "join them with a comma" : "")
            .hint(keyword == "until" || keyword == "goal" ? "join them with `and` or `or`" : ""));
  }
  if (!replacement) return written.empty() ? std::nullopt : std::optional(written[0].value);
  auto& sources = lowered.program.sources;
  sources.push_back(std::make_shared<syntax::Source>(option, *replacement, syntax::Origin::call));
  return parse(*sources.back(), lowered.diagnostics);
}

std::optional<Expression> lower_condition(const std::optional<Node>& node, Scope& scope) {
  if (!node) return {};
  Expression condition = ExpressionLowering(scope, Place::condition).lower(*node, Type::truth);
  if (condition.type == Type::invalid) return {};
  return condition;
}

void lower_invariants(const Clauses& written, bool watched, Scope& scope) {
  Program& program = scope.program();
  program.watches_invariants = watched;
  for (const syntax::Clause& clause : written) {
    const std::optional<Expression> invariant = lower_condition(clause.value, scope);
    if (!invariant) continue;
    const syntax::Span span = clause.value.span;
    program.invariants.push_back(*invariant);
    program.invariants.back().span = span;
    if (!watched) continue;
    program.until =
        Expression{Op::conditional,
                   Type::truth,
                   {},
                   0,
                   {*invariant, program.until.value_or(truth(false, span)), truth(true, span)},
                   span};
  }
}

bool picks_edges(const std::optional<Node>& scheduler, Scope& scope) {
  if (!scheduler) return false;
  if (scheduler->text != "edges" && scheduler->text != "pairs") {
    scope.report(
        Diagnostic::error("unknown-name", "a scheduler picks among `pairs` or among `edges`")
            .at(scheduler->span));
  }
  return scheduler->text == "edges";
}

void allow_warnings(const Node& names, Scope& scope) {
  const std::vector<std::string> known = {"never-fires",     "never-arises",     "never-equal",
                                          "unused-variable", "unused-parameter", "partial-check"};
  for (const Node& name : names.children) {
    scope.program().allowed_warnings.push_back(name.text);
    if (std::ranges::find(known, name.text) != known.end()) continue;
    scope.report(
        Diagnostic::error("unknown-name", fmt::format("there is no warning `{}`", name.text))
            .at(name.span)
            .hint(syntax::suggest(name.text, known)));
  }
}

/// A name that only a replaced clause reads is not unused.
void mark_names_as_used(const Node& node, Scope& scope) {
  if (node.form == syntax::Form::name || node.form == syntax::Form::subscript) scope.find(node);
  for (const Node& child : node.children) mark_names_as_used(child, scope);
}

}  // namespace

Lowered lower(const std::shared_ptr<const syntax::Source>& source, const Settings& settings) {
  Lowered lowered;
  Program& program = lowered.program;
  program.sources.push_back(source);
  const syntax::File file = syntax::parse_file(*source, lowered.diagnostics);
  Scope scope(file, settings, program, lowered.diagnostics);

  Layers layers(scope, settings, lowered.diagnostics);
  layers.lower_rules();
  program.picks_edges = picks_edges(choose(file.schedulers, {}, "", nullptr, lowered), scope);

  Clauses inits = file.inits;
  std::erase_if(inits, [](const syntax::Clause& clause) { return clause.layer.has_value(); });
  const auto init = choose(inits, settings.init, "--init", syntax::parse_init_entries, lowered);
  if (init) {
    program.init = lower_init(*init, scope);
    if (program.init && !layers.fits(*program.init)) program.init.reset();
  } else if (!settings.init) {
    program.init = layers.joint_init();
  }
  lowered.lost_init =
      !program.init && (init || settings.init || file.broken_init || layers.are_broken());

  program.until = lower_condition(
      choose(file.untils, settings.until, "--until", syntax::parse_expression, lowered), scope);
  if (settings.watch_invariants) lower_invariants(file.invariants, true, scope);
  program.until_counters = program.counters.size();
  program.until_reads_paths = !program.paths.empty();
  if (!settings.watch_invariants) lower_invariants(file.invariants, false, scope);
  program.goal = lower_condition(
      choose(file.goals, settings.goal, "--goal", syntax::parse_expression, lowered), scope);

  for (const syntax::Clause& clause : file.allowances) allow_warnings(clause.value, scope);
  scope.finish();
  layers.finish();
  for (const Clauses* clauses : {&file.inits, &file.untils, &file.goals}) {
    for (const syntax::Clause& clause : *clauses) mark_names_as_used(clause.value, scope);
  }
  if (!has_errors(lowered.diagnostics)) scope.warn_of_unused();
  return lowered;
}

}  // namespace popjit::ir
