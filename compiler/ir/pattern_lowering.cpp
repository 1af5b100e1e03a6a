#include "popjit/ir/pattern_lowering.hpp"

#include <algorithm>

namespace popjit::ir {

using syntax::Form;
using syntax::Node;

namespace {

bool same_form(const Expression& left, const Expression& right) {
  return left.op == right.op && left.constant == right.constant && left.index == right.index &&
         std::ranges::equal(left.operands, right.operands, same_form);
}

bool same_pattern(const Pattern& left, const Pattern& right) {
  if (left.kind != right.kind || !same_form(left.value, right.value)) return false;
  if (left.kind == Pattern::Kind::one_of) {
    return std::ranges::is_permutation(left.parts, right.parts, same_pattern);
  }
  return std::ranges::equal(left.parts, right.parts, same_pattern);
}

}  // namespace

void PatternLowering::match(std::span<const Node> terms) {
  // A variable may be read to the left of where it is bound, so slots are given out first.
  for (const Node& term : terms) declare_variables(term);
  bound_.assign(matcher_.slots.size(), false);
  for (const Node& term : terms) matcher_.patterns.push_back(pattern(term, true));
}

void PatternLowering::guard(const Node& condition) {
  matcher_.guard = expressions_.lower(condition, Type::truth);
}

void PatternLowering::declare_variables(const Node& node) {
  if (node.form == Form::tuple) {
    for (const Node& child : node.children) declare_variables(child);
  }
  if (node.form != Form::name) return;
  const Declaration* found = scope_.find(node);
  if (found != nullptr && found->domain &&
      std::ranges::find(matcher_.slots, found->domain) == matcher_.slots.end()) {
    matcher_.slots.push_back(found->domain);
  }
}

Pattern PatternLowering::pattern(const Node& node, bool may_bind) {
  Pattern result;
  result.span = node.span;
  if (node.form == Form::wildcard) return result;
  if (node.form == Form::tuple || node.form == Form::alternatives) {
    result.kind = node.form == Form::tuple ? Pattern::Kind::tuple : Pattern::Kind::one_of;
    for (const Node& child : node.children) {
      result.parts.push_back(pattern(child, may_bind && node.form == Form::tuple));
    }
    return result;
  }
  result.value = expressions_.lower(node, Type::any);
  result.kind = result.value.is_constant() ? Pattern::Kind::constant : Pattern::Kind::computed;
  if (may_bind && node.form == Form::name && result.value.op == Op::slot &&
      !bound_[result.value.index]) {
    bound_[result.value.index] = true;
    result.kind = Pattern::Kind::variable;
    result.slot = result.value.index;
  }
  return result;
}

Expression PatternLowering::result(const Node& node, std::size_t term) {
  return result_at(node, &matcher_.patterns[term]);
}

Expression PatternLowering::result_at(const Node& node, Pattern* place) {
  if (node.form == Form::wildcard || node.form == Form::alternatives) return kept(node, place);
  std::vector<Expression> operands;
  if (node.form == Form::conditional) {
    operands.push_back(expressions_.lower(node.children[0], Type::truth));
    operands.push_back(result_at(node.children[1], place));
    operands.push_back(result_at(node.children[2], place));
    const Type type = operands[1].type == operands[2].type ? operands[1].type : Type::any;
    return expressions_.combine(Op::conditional, type, std::move(operands), node.span);
  }
  if (node.form != Form::tuple) return expressions_.lower(node, Type::any);
  const bool has_fields = place != nullptr && place->kind == Pattern::Kind::tuple;
  for (std::size_t field = 0; field < node.children.size(); ++field) {
    const bool exists = has_fields && field < place->parts.size();
    operands.push_back(result_at(node.children[field], exists ? &place->parts[field] : nullptr));
  }
  return expressions_.combine(Op::tuple, Type::other, std::move(operands), node.span);
}

Expression PatternLowering::kept(const Node& node, Pattern* place) {
  if (place == nullptr) {
    return expressions_.fail(
        Diagnostic::error(
            "nothing-to-keep",
            "this keeps what was matched in its place, but the left has no such place")
            .at(node.span)
            .hint("write the state on the left as a tuple with this field"));
  }
  if (node.form == Form::alternatives && !same_pattern(pattern(node, false), *place)) {
    return expressions_.fail(
        Diagnostic::error("nothing-to-keep",
                          "alternatives on the right must repeat those on the left")
            .at(node.span)
            .at(place->span, "this stands in the same place on the left")
            .note("a rule has one outcome, so `|` on the right can only keep what was matched"));
  }
  if (place->kind == Pattern::Kind::constant) return literal(place->value.constant, node.span);
  if (!place->slot) {
    place->slot = static_cast<std::uint32_t>(matcher_.slots.size());
    matcher_.slots.emplace_back();
  }
  return leaf(Op::slot, Type::any, place->slot.value_or(0), node.span);
}

}  // namespace popjit::ir
