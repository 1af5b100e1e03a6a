#include "popjit/ir/lower.hpp"

#include <fmt/core.h>

#include "popjit/ir/expression_lowering.hpp"
#include "popjit/ir/init.hpp"
#include "popjit/ir/rule_lowering.hpp"
#include "popjit/syntax/parser.hpp"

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
            .hint(keyword == "init" ? "join them with a comma" : "join them with `and` or `or`"));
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

  for (const syntax::Rule& written : file.rules) {
    if (auto rule = lower_rule(written, scope)) program.rules.push_back(std::move(*rule));
  }

  const auto init =
      choose(file.inits, settings.init, "--init", syntax::parse_init_entries, lowered);
  if (init) program.init = lower_init(*init, scope);
  lowered.lost_init = !program.init && (init || settings.init || file.broken_init);

  program.until = lower_condition(
      choose(file.untils, settings.until, "--until", syntax::parse_expression, lowered), scope);
  program.until_counters = program.counters.size();
  program.goal = lower_condition(
      choose(file.goals, settings.goal, "--goal", syntax::parse_expression, lowered), scope);

  scope.finish();
  for (const Clauses* clauses : {&file.inits, &file.untils, &file.goals}) {
    for (const syntax::Clause& clause : *clauses) mark_names_as_used(clause.value, scope);
  }
  if (!has_errors(lowered.diagnostics)) scope.warn_of_unused();
  return lowered;
}

}  // namespace popjit::ir
