#include "popjit/ir/expression_lowering.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "popjit/ir/census_lowering.hpp"
#include "popjit/ir/evaluator.hpp"
#include "popjit/syntax/spelling.hpp"

namespace popjit::ir {

using syntax::Form;
using syntax::Node;

namespace {

constexpr std::size_t max_depth = 1500;

const char* describe(Type type) {
  switch (type) {
    case Type::truth: return "a condition";
    case Type::integer: return "a number";
    default: return "a state";
  }
}

bool fits(Type type, Type wanted) {
  if (wanted == Type::any) return type != Type::truth;
  return type == wanted || (wanted == Type::integer && type == Type::any);
}

template <class... Operands>
std::vector<Expression> list(Operands... operands) {
  std::vector<Expression> all;
  (all.push_back(std::move(operands)), ...);
  return all;
}

}  // namespace

Expression leaf(Op op, Type type, std::uint32_t index, syntax::Span span) {
  return {op, type, {}, index, {}, span};
}

Expression literal(Value value, syntax::Span span) {
  return {Op::constant, value.is_integer() ? Type::integer : Type::other, value, 0, {}, span};
}

Expression truth(bool holds, syntax::Span span) {
  return {Op::constant, Type::truth, Value::integer(holds ? 1 : 0), 0, {}, span};
}

Expression ExpressionLowering::invalid() {
  failed_ = true;
  return {};
}

Expression ExpressionLowering::fail(Diagnostic diagnostic) {
  scope_.report(std::move(diagnostic));
  return invalid();
}

Expression ExpressionLowering::combine(Op op, Type type, std::vector<Expression> operands,
                                       syntax::Span span, std::uint32_t index) {
  if (std::ranges::any_of(operands, [](const auto& one) { return one.type == Type::invalid; })) {
    return invalid();
  }
  if (op == Op::conditional && operands[0].is_constant()) {
    return std::move(operands[operands[0].constant.payload != 0 ? 1 : 2]);
  }
  Expression result{op, type, {}, index, std::move(operands), span};
  if (!std::ranges::all_of(result.operands, &Expression::is_constant)) return result;
  try {
    Program& program = scope_.program();
    const Value value = Evaluator(program, program.values).evaluate(result);
    return type == Type::truth ? truth(value.payload != 0, span) : literal(value, span);
  } catch (const Fault&) {
    return result;  // A guard or an `if` may keep it from ever being evaluated.
  }
}

Expression ExpressionLowering::require(Expression expression, const Node& node, Type wanted) {
  if (expression.type == Type::invalid || fits(expression.type, wanted)) return expression;
  if (node.form == Form::name && expression.is_constant() && expression.constant.is_symbol()) {
    return fail(Diagnostic::error("type", fmt::format("`{}` is a symbol, but {} is needed here",
                                                      node.text, describe(wanted)))
                    .at(node.span)
                    .hint(node.text == "n"
                              ? "rules do not know n; `param size = n` gives it to them"
                              : syntax::suggest(node.text, scope_.names()))
                    .note("a name that no `param` or `var` defines is a symbol"));
  }
  const bool wants_comparison = wanted == Type::truth && expression.type != Type::other;
  return fail(Diagnostic::error("type", fmt::format("this is {}, but {} is needed here",
                                                    describe(expression.type), describe(wanted)))
                  .at(node.span)
                  .hint(wants_comparison ? "compare it with something, as in `... > 0`" : "")
                  .hint(expression.type == Type::truth ? "write `if ... then 1 else 0`" : ""));
}

Expression ExpressionLowering::lower(const Node& node, Type wanted) {
  return require(unchecked(node, wanted), node, wanted);
}

Expression ExpressionLowering::figure(const Node& node) {
  Expression expression = unchecked(node, {});
  if (expression.type == Type::truth) return expression;
  return require(std::move(expression), node, Type::integer);
}

Expression ExpressionLowering::constant(const Node& node, Type wanted) {
  const Expression expression = lower(node, wanted);
  if (expression.type == Type::invalid) return invalid();
  try {
    Program& program = scope_.program();
    return literal(Evaluator(program, program.values).evaluate(expression), node.span);
  } catch (const Fault& fault) {
    return fail(Diagnostic::error(fault.name, fault.cause).at(fault.span));
  }
}

Expression ExpressionLowering::unchecked(const Node& node, std::optional<Type> wanted) {
  if (scope_.depth >= max_depth) {
    throw Error(Diagnostic::refusal("limit", "definitions and their expressions nest too deeply")
                    .at(node.span));
  }
  ++scope_.depth;
  Expression expression = by_form(node, wanted);
  --scope_.depth;
  return expression;
}

Expression ExpressionLowering::by_form(const Node& node, std::optional<Type> wanted) {
  const auto misplaced = [&](const char* message, const char* hint) {
    return fail(Diagnostic::error("misplaced", message).at(node.span).hint(hint));
  };
  switch (node.form) {
    case Form::integer: return literal(Value::integer(node.integer), node.span);
    case Form::name: return name(node, wanted);
    case Form::operation: return operation(node);
    case Form::conditional: return conditional(node, wanted);
    case Form::call: return call(node);
    case Form::member: return member(node);
    case Form::series:
      return misplaced("`for` can stand only in `paths` and in a starting structure", "");
    case Form::in_layer: return misplaced("`LAYER:` can stand only in `count` and `paths`", "");
    case Form::subscript: {
      const auto string = string_named(node);
      Expression position = lower(node.children[0], Type::integer);
      if (!string) return invalid();
      return combine(Op::digit, Type::integer, list(std::move(position)), node.span, *string);
    }
    case Form::tuple: {
      std::vector<Expression> fields;
      fields.reserve(node.children.size());
      for (const Node& child : node.children) fields.push_back(lower(child, Type::any));
      Expression tuple = combine(Op::tuple, Type::other, std::move(fields), node.span);
      if (place_ != Place::condition || tuple.op != Op::tuple) return tuple;
      return misplaced("in a condition, a tuple can stand only inside `count(...)`", "");
    }
    case Form::string: return misplaced("a string can only be the whole value of a `param`", "");
    case Form::wildcard:
      return misplaced("`_` has no value to compute with", "match a variable in its place");
    case Form::alternatives:
      return misplaced("alternatives can stand only in a pattern",
                       "between conditions, write `or`");
    default:
      return misplaced("`if` can follow only a rule, or the last pattern of `count` or `paths`",
                       "");
  }
}

Expression ExpressionLowering::operation(const Node& node) {
  const std::string& sign = node.text;
  const syntax::Span span = node.span;
  if (sign == "is") {
    return fail(
        Diagnostic::error("misplaced",
                          "`is` can only test a layer, as one of the `and` terms of a rule's guard")
            .at(span)
            .hint("as in `if first.clock is <max>|end and ...`; elsewhere, compare with `==`"));
  }
  if (sign == "not") {
    return combine(Op::negation, Type::truth, list(lower(node.children[0], Type::truth)), span);
  }
  if (sign == "and" || sign == "or") {
    Expression left = lower(node.children[0], Type::truth);
    Expression right = lower(node.children[1], Type::truth);
    return combine(Op::conditional, Type::truth,
                   sign == "and" ? list(std::move(left), std::move(right), truth(false, span))
                                 : list(std::move(left), truth(true, span), std::move(right)),
                   span);
  }
  static const std::map<std::string, Op> arithmetic = {{"+", Op::add},      {"-", Op::subtract},
                                                       {"*", Op::multiply}, {"/", Op::divide},
                                                       {"%", Op::modulo},   {"^", Op::power}};
  const auto found = arithmetic.find(sign);
  if (found == arithmetic.end()) return comparison(node);
  Expression left = node.children.size() == 1 ? literal(Value::integer(0), span)
                                              : lower(node.children[0], Type::integer);
  Expression right = lower(node.children.back(), Type::integer);
  return combine(found->second, Type::integer, list(std::move(left), std::move(right)), span);
}

Expression ExpressionLowering::comparison(const Node& node) {
  const std::string& sign = node.text;
  const bool is_equality = sign == "==" || sign == "!=";
  if (const auto one = is_equality ? string_value(node.children[0]) : std::nullopt) {
    if (const auto other = string_value(node.children[1]))
      return truth((one == other) == (sign == "=="), node.span);
  }
  Expression left =
      is_equality ? unchecked(node.children[0], {}) : lower(node.children[0], Type::integer);
  const Type kind = left.type == Type::truth ? Type::truth : Type::any;
  Expression right = left.type == Type::invalid
                         ? unchecked(node.children[1], {})
                         : lower(node.children[1], is_equality ? kind : Type::integer);
  if (std::minmax(left.type, right.type) == std::minmax(Type::integer, Type::other)) {
    const Node& state = node.children[left.type == Type::other ? 0 : 1];
    scope_.report(Diagnostic::warning("never-equal", "a number never equals a symbol or a tuple")
                      .at(state.span)
                      .hint(syntax::suggest(state.span.text(), scope_.names())));
  }
  if (sign == ">" || sign == "<=") std::swap(left, right);
  Expression result = combine(is_equality ? Op::equal : Op::less, Type::truth,
                              list(std::move(left), std::move(right)), node.span);
  if (sign == "==" || sign == "<" || sign == ">") return result;
  return combine(Op::negation, Type::truth, list(std::move(result)), node.span);
}

Expression ExpressionLowering::conditional(const Node& node, std::optional<Type> wanted) {
  Expression test = lower(node.children[0], Type::truth);
  Expression yes = wanted ? lower(node.children[1], *wanted) : unchecked(node.children[1], {});
  Expression no =
      lower(node.children[2], wanted.value_or(yes.type == Type::truth ? Type::truth : Type::any));
  const Type type = yes.type == no.type ? yes.type : Type::any;
  return combine(Op::conditional, type, list(std::move(test), std::move(yes), std::move(no)),
                 node.span);
}

Expression ExpressionLowering::call(const Node& node) {
  static const std::map<std::string, std::pair<Op, std::size_t>> functions = {
      {"min", {Op::minimum, 2}},
      {"max", {Op::maximum, 2}},
      {"abs", {Op::absolute, 1}},
      {"log2", {Op::log2, 1}},
      {"len", {Op::constant, 1}}};
  if (node.text == "count" || node.text == "paths") return census(node);
  const auto found = functions.find(node.text);
  if (found == functions.end()) {
    std::vector<std::string> known = {"count", "paths"};
    for (const auto& function : functions) known.push_back(function.first);
    return fail(
        Diagnostic::error("unknown-name", fmt::format("there is no function `{}`", node.text))
            .at(node.span)
            .hint(syntax::suggest(node.text, known))
            .hint(place_ == Place::state ? "a state with fields is a tuple: `<A, 1>`" : ""));
  }
  const auto [op, arity] = found->second;
  if (node.children.size() != arity) {
    return fail(
        Diagnostic::error("type", fmt::format("`{}` takes {}", node.text,
                                              arity == 1 ? "one argument" : "two arguments"))
            .at(node.span));
  }
  if (op == Op::constant) {
    const auto string = string_named(node.children[0]);
    if (!string) return invalid();
    return literal(Value::integer(std::ssize(scope_.program().strings[*string])), node.span);
  }
  std::vector<Expression> operands;
  operands.reserve(arity);
  for (const Node& child : node.children) operands.push_back(lower(child, Type::integer));
  return combine(op, Type::integer, std::move(operands), node.span);
}

Expression ExpressionLowering::census(const Node& node) {
  if (place_ != Place::condition) {
    return fail(Diagnostic::error(
                    "misplaced",
                    fmt::format("`{}` can stand only in a condition or an observable", node.text))
                    .at(node.span)
                    .note("agents see only each other, never the whole population"));
  }
  Expression figure = node.text == "count" ? lower_count(node, scope_) : lower_paths(node, scope_);
  return figure.type == Type::invalid ? invalid() : figure;
}

}  // namespace popjit::ir
