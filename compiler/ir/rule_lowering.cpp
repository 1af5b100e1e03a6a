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

/// Which agent and which layer `first.LAYER` or `second.LAYER` reads.
std::optional<std::pair<std::size_t, std::uint32_t>> layer_read(const Node& member, Scope& scope) {
  const Node& agent = member.children[0];
  if (agent.text != "first" && agent.text != "second") {
    scope.report(Diagnostic::error("unknown-name", "the agents of a rule are `first` and `second`")
                     .at(agent.span));
    return {};
  }
  const std::optional<std::uint32_t> layer = scope.find_layer(member.children[1]);
  if (!layer) return {};
  return std::pair(agent.text == "first" ? 0 : 1, *layer);
}

/// Moves each `AGENT.LAYER is PATTERN` among the `and` terms of a guard into that agent's pattern,
/// where it can bind variables. Returns what is left of the guard.
std::optional<Node> absorb_tests(const Node& guard, std::span<LayeredTerm> agents, Scope& scope,
                                 bool& sound) {
  if (guard.form != Form::operation) return guard;
  if (guard.text == "and") {
    std::optional<Node> left = absorb_tests(guard.children[0], agents, scope, sound);
    std::optional<Node> right = absorb_tests(guard.children[1], agents, scope, sound);
    if (!left || !right) return left ? left : right;
    Node both{guard.form, guard.span, guard.text, 0, {}, guard.height};
    both.children.push_back(std::move(*left));
    both.children.push_back(std::move(*right));
    return both;
  }
  if (guard.text != "is" || guard.children[0].form != Form::member) return guard;
  const auto read = layer_read(guard.children[0], scope);
  const bool is_set = read && agents[read->first].set(read->second, guard.children[1]);
  if (read && !is_set) {
    scope.report(Diagnostic::error("duplicate", "this layer of this agent has a pattern already")
                     .at(guard.span));
  }
  sound = sound && is_set;
  return {};
}

}  // namespace

std::optional<Rule> lower_rule(const syntax::Rule& written, std::uint32_t layer, Scope& scope) {
  if (!sides_agree(written, scope)) return {};
  const std::vector<Node>& left = written.left.children;
  const std::vector<Node>& right = written.right.children;
  Rule rule;
  rule.span = written.span;
  rule.head = written.label ? written.label->span : written.span;
  if (written.label) rule.label = written.label->text;
  rule.ordered = written.ordered;
  rule.has_edge_term = left.size() == 3;
  rule.is_imported = scope.own_layer.has_value();
  rule.layer = layer;
  const Node edge_before = rule.has_edge_term ? left[Rule::edge_term] : wildcard(written.span);
  const Node edge_after = rule.has_edge_term ? right[Rule::edge_term] : edge_before;
  rule.sets_edge = edge_after.form != Form::wildcard;

  std::array agents = {LayeredTerm(scope.program(), left[0].span),
                       LayeredTerm(scope.program(), left[1].span)};
  agents[0].set(layer, left[0]);
  agents[1].set(layer, left[1]);
  bool sound = true;
  const std::optional<Node> guard =
      written.guard ? absorb_tests(*written.guard, agents, scope, sound) : std::nullopt;

  PatternLowering lowering(scope);
  ExpressionLowering& expressions = lowering.expressions();
  lowering.match(std::array{agents[0].node(), agents[1].node(), edge_before});
  const auto place = [&](std::size_t agent, std::uint32_t of_layer) -> Pattern& {
    return scope.program().is_layered() ? lowering.pattern(agent).parts[of_layer]
                                        : lowering.pattern(agent);
  };
  expressions.read_layer = [&](const Node& member) {
    const auto read = layer_read(member, scope);
    return read ? lowering.matched(place(read->first, read->second), member.span) : Expression();
  };
  rule.right[0] = lowering.result(right[0], &place(0, layer));
  rule.right[1] = lowering.result(right[1], &place(1, layer));
  const Expression flag = lowering.result(edge_after, &lowering.pattern(Rule::edge_term));
  if (guard) lowering.guard(*guard);

  if (!may_be_flag(lowering.pattern(Rule::edge_term))) {
    expressions.fail(not_a_flag(edge_before));
  } else if (!may_be_flag(flag)) {
    expressions.fail(not_a_flag(edge_after));
  }
  rule.right[Rule::edge_term] =
      expressions.combine(Op::flag, Type::integer, {flag}, edge_after.span);
  if (lowering.failed() || !sound) return {};
  rule.left = std::move(lowering).take();
  return rule;
}

}  // namespace popjit::ir
