#include "popjit/ir/rule_lowering.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "popjit/ir/pattern_lowering.hpp"

namespace popjit::ir {

using syntax::Form;
using syntax::Node;

namespace {

constexpr const char* arithmetic_hint =
    "a bare `+` separates terms; put arithmetic inside `<>` or `()`";

bool is_flag(Value value) { return value == Value::integer(0) || value == Value::integer(1); }

bool may_be_flag(const Expression& value) {
  return value.is_constant() ? is_flag(value.constant) : value.type != Type::other;
}

bool may_be_flag(const Pattern& pattern) {
  if (pattern.kind == Pattern::Kind::one_of) {
    return std::ranges::all_of(pattern.parts,
                               [](const Pattern& part) { return may_be_flag(part); });
  }
  return pattern.kind != Pattern::Kind::tuple && may_be_flag(pattern.value);
}

Diagnostic not_a_flag(const Node& term) {
  return Diagnostic::error("edge-term", "the third term is the edge flag, which is 0 or 1")
      .at(term.span)
      .note("an interaction has exactly two agents");
}

bool has_two_agents(const Node& side, Scope& scope) {
  const std::size_t terms = side.children.size();
  if (terms == 2 || terms == 3) return true;
  scope.report(
      Diagnostic::error("term-count", fmt::format("each side of a rule has two agents and perhaps "
                                                  "an edge flag, but this has {} term{}",
                                                  terms, terms == 1 ? "" : "s"))
          .at(side.span)
          .hint(terms == 1 ? "write `_` for an agent that may be in any state and keeps it"
                           : arithmetic_hint));
  return false;
}

bool sides_agree(const syntax::Rule& written, Scope& scope) {
  const bool left_is_whole = has_two_agents(written.left, scope);
  if (!has_two_agents(written.right, scope) || !left_is_whole) return false;
  const std::vector<Node>& left = written.left.children;
  const std::vector<Node>& right = written.right.children;
  if (left.size() == right.size()) return true;
  const std::vector<Node>& longer = left.size() > right.size() ? left : right;
  const auto is_number = [](const Node& term) { return term.form == Form::integer; };
  if (longer.back().form == Form::name && scope.find(longer.back()) == nullptr) {
    scope.report(not_a_flag(longer.back()).hint(is_number(longer[1]) ? arithmetic_hint : ""));
    return false;
  }
  const bool may_be_sum = longer[1].form == Form::name && scope.find(longer[1]) != nullptr;
  scope.report(Diagnostic::error("edge-term", "this rule has an edge term on one side only")
                   .at(longer.back().span)
                   .hint("give the flag on both sides, or on neither to leave it alone")
                   .hint(may_be_sum ? arithmetic_hint : ""));
  return false;
}

}  // namespace

std::optional<Rule> lower_rule(const syntax::Rule& written, Scope& scope) {
  if (!sides_agree(written, scope)) return {};
  Rule rule;
  rule.span = written.span;
  rule.head = written.label ? written.label->span : written.span;
  if (written.label) rule.label = written.label->text;
  rule.ordered = written.ordered;
  rule.has_edge_term = written.left.children.size() == 3;

  Node any_flag;
  any_flag.form = Form::wildcard;
  any_flag.span = written.span;
  std::vector<Node> left = written.left.children;
  left.resize(3, any_flag);
  const Node& edge_after = rule.has_edge_term ? written.right.children[Rule::edge_term] : any_flag;

  PatternLowering lowering(scope);
  ExpressionLowering& expressions = lowering.expressions();
  lowering.match(left);
  rule.right[0] = lowering.result(written.right.children[0], 0);
  rule.right[1] = lowering.result(written.right.children[1], 1);
  const Expression flag = lowering.result(edge_after, Rule::edge_term);
  if (written.guard) lowering.guard(*written.guard);

  if (!may_be_flag(lowering.matcher().patterns[Rule::edge_term])) {
    expressions.fail(not_a_flag(left[Rule::edge_term]));
  } else if (!may_be_flag(flag)) {
    expressions.fail(not_a_flag(edge_after));
  }
  rule.right[Rule::edge_term] =
      expressions.combine(Op::flag, Type::integer, {flag}, edge_after.span);
  if (lowering.failed()) return {};
  rule.left = std::move(lowering).take();
  return rule;
}

}  // namespace popjit::ir
