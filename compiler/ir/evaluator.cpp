#include "popjit/ir/evaluator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

namespace popjit::ir {
namespace {

using Wide = __int128_t;

std::int64_t narrow(Wide number, const Expression& expression) {
  if (number < std::numeric_limits<std::int64_t>::min() ||
      number > std::numeric_limits<std::int64_t>::max()) {
    throw Fault{"overflow", "overflow of 64 bits", expression.span};
  }
  return static_cast<std::int64_t>(number);
}

Wide floor_quotient(Wide left, Wide right, const Expression& expression) {
  if (right == 0) throw Fault{"division-by-zero", "division by zero", expression.span};
  return left / right - (left % right != 0 && (left < 0) != (right < 0) ? 1 : 0);
}

std::int64_t power(std::int64_t base, std::int64_t exponent, const Expression& expression) {
  if (exponent < 0) {
    throw Fault{"out-of-range", fmt::format("the negative exponent {}", exponent), expression.span};
  }
  // Only 0, 1 and -1 get past the 64th power, and theirs repeat.
  if (exponent > 64) exponent = 64 + exponent % 2;
  std::int64_t result = 1;
  for (; exponent > 0; --exponent) result = narrow(Wide{result} * base, expression);
  return result;
}

std::int64_t binary(const Expression& expression, std::int64_t left, std::int64_t right) {
  const Wide wide = left;
  switch (expression.op) {
    case Op::add: return narrow(wide + right, expression);
    case Op::subtract: return narrow(wide - right, expression);
    case Op::multiply: return narrow(wide * right, expression);
    case Op::divide: return narrow(floor_quotient(left, right, expression), expression);
    case Op::modulo:
      return narrow(wide - floor_quotient(left, right, expression) * right, expression);
    case Op::power: return power(left, right, expression);
    case Op::minimum: return std::min(left, right);
    case Op::maximum: return std::max(left, right);
    default: return left < right ? 1 : 0;
  }
}

}  // namespace

/// Three-valued: a match holds, fails, or is undecided because of a fault.
struct Evaluator::Verdict {
  bool holds = true;
  std::optional<Fault> fault;

  int rank() const { return fault ? 1 : 2 * static_cast<int>(holds); }
  void require(Verdict other) {
    if (other.rank() < rank()) *this = std::move(other);
  }
  void allow(Verdict other) {
    if (other.rank() > rank()) *this = std::move(other);
  }
};

std::int64_t Evaluator::integer(const Expression& expression, const Environment& environment) {
  const Value value = evaluate(expression, environment);
  if (!value.is_integer()) {
    throw Fault{"type", fmt::format("arithmetic on {}", values_.print(value)), expression.span};
  }
  return value.payload;
}

std::int64_t Evaluator::unary(const Expression& expression, std::int64_t operand) const {
  const auto out_of_range = [&](std::string cause) {
    return Fault{"out-of-range", std::move(cause), expression.span};
  };
  switch (expression.op) {
    case Op::absolute: return narrow(std::max(Wide{operand}, -Wide{operand}), expression);
    case Op::log2:
      if (operand < 1) throw out_of_range(fmt::format("log2 of {}", operand));
      return static_cast<std::int64_t>(std::bit_width(static_cast<std::uint64_t>(operand))) - 1;
    case Op::digit: {
      const std::string& digits = program_.strings[expression.index];
      if (operand < 0 || operand >= std::ssize(digits)) {
        throw out_of_range(
            fmt::format("position {} in a string of {} digits", operand, digits.size()));
      }
      return digits[static_cast<std::size_t>(operand)] - '0';
    }
    case Op::flag:
      if (operand != 0 && operand != 1) {
        throw out_of_range(fmt::format("an edge flag of {}", operand));
      }
      return operand;
    default: return operand == 0 ? 1 : 0;
  }
}

Value Evaluator::evaluate(const Expression& expression, const Environment& environment) {
  const std::vector<Expression>& operands = expression.operands;
  switch (expression.op) {
    case Op::constant: return expression.constant;
    case Op::slot: return environment.slots[expression.index];
    case Op::measure: return Value::integer(environment.measures[expression.index]);
    case Op::probe: return Value::integer(environment.probe(expression.index));
    case Op::tuple: {
      std::vector<Value> fields;
      fields.reserve(operands.size());
      for (const Expression& operand : operands) fields.push_back(evaluate(operand, environment));
      return values_.tuple(fields);
    }
    case Op::equal: {
      const Value left = evaluate(operands[0], environment);
      return Value::integer(left == evaluate(operands[1], environment) ? 1 : 0);
    }
    case Op::conditional:
      return evaluate(operands[integer(operands[0], environment) != 0 ? 1 : 2], environment);
    default: {
      const std::int64_t first = integer(operands[0], environment);
      return Value::integer(operands.size() == 1
                                ? unary(expression, first)
                                : binary(expression, first, integer(operands[1], environment)));
    }
  }
}

bool Evaluator::may_match(const Matcher& matcher, const Pattern& pattern, Value subject) const {
  switch (pattern.kind) {
    case Pattern::Kind::constant: return subject == pattern.value.constant;
    case Pattern::Kind::variable: return matcher.slots[pattern.slot.value_or(0)]->contains(subject);
    case Pattern::Kind::one_of:
      return std::ranges::any_of(
          pattern.parts, [&](const Pattern& part) { return may_match(matcher, part, subject); });
    case Pattern::Kind::tuple:
      if (subject.kind != pattern.parts.size()) return false;
      for (std::size_t field = 0; field < pattern.parts.size(); ++field) {
        if (!may_match(matcher, pattern.parts[field], values_.fields(subject)[field])) return false;
      }
      return true;
    default: return true;
  }
}

void Evaluator::bind(const Pattern& pattern, Value subject, std::vector<Value>& slots) const {
  if (pattern.slot) slots[*pattern.slot] = subject;
  if (pattern.kind != Pattern::Kind::tuple) return;
  for (std::size_t field = 0; field < pattern.parts.size(); ++field) {
    bind(pattern.parts[field], values_.fields(subject)[field], slots);
  }
}

Evaluator::Verdict Evaluator::equals(const Expression& expression, Value subject,
                                     const Environment& environment) {
  try {
    return {evaluate(expression, environment) == subject, {}};
  } catch (const Fault& fault) {
    return {false, fault};
  }
}

Evaluator::Verdict Evaluator::test(const Pattern& pattern, Value subject,
                                   const Environment& environment) {
  Verdict verdict;
  switch (pattern.kind) {
    case Pattern::Kind::constant:
    case Pattern::Kind::computed: return equals(pattern.value, subject, environment);
    case Pattern::Kind::one_of:
      verdict.holds = false;
      for (const Pattern& part : pattern.parts) verdict.allow(test(part, subject, environment));
      return verdict;
    case Pattern::Kind::tuple:
      if (subject.kind != pattern.parts.size()) return {false, {}};
      for (std::size_t field = 0; field < pattern.parts.size(); ++field) {
        verdict.require(test(pattern.parts[field], values_.fields(subject)[field], environment));
      }
      return verdict;
    default: return verdict;
  }
}

bool Evaluator::matches(const Matcher& matcher, std::span<const Value> subjects,
                        std::vector<Value>& slots) {
  const std::vector<Pattern>& patterns = matcher.patterns;
  for (std::size_t term = 0; term < patterns.size(); ++term) {
    if (!may_match(matcher, patterns[term], subjects[term])) return false;
  }
  slots.assign(matcher.slots.size(), Value());
  for (std::size_t term = 0; term < patterns.size(); ++term) {
    bind(patterns[term], subjects[term], slots);
  }
  const Environment environment{slots, {}, {}};
  Verdict verdict;
  for (std::size_t term = 0; term < patterns.size(); ++term) {
    verdict.require(test(patterns[term], subjects[term], environment));
  }
  if (matcher.guard) verdict.require(equals(*matcher.guard, Value::integer(1), environment));
  if (verdict.fault) throw Fault(*verdict.fault);
  return verdict.holds;
}

Attempt Evaluator::attempt(const Rule& rule, const Meeting& meeting) {
  const std::array subjects{meeting.initiator, meeting.responder,
                            Value::integer(meeting.connected ? 1 : 0)};
  Attempt result;
  try {
    if (matches(rule.left, subjects, result.slots)) {
      const Environment environment{result.slots, {}, {}};
      result.outcome =
          Meeting{evaluate(rule.right[0], environment), evaluate(rule.right[1], environment),
                  integer(rule.right[Rule::edge_term], environment) != 0};
    }
  } catch (const Fault& fault) {
    result.fault = fault;
  }
  return result;
}

std::optional<Offer> Evaluator::offer(std::uint32_t rule, const Meeting& meeting) {
  for (const bool swapped : {false, true}) {
    if (swapped && program_.rules[rule].ordered) break;
    const Attempt tried = attempt(program_.rules[rule], swapped ? meeting.swapped() : meeting);
    if (tried.fault) return Offer{{}, rule, swapped, true};
    if (tried.outcome) {
      return Offer{swapped ? tried.outcome->swapped() : *tried.outcome, rule, swapped, false};
    }
  }
  return {};
}

std::span<const Offer> Evaluator::offers(const Meeting& meeting) {
  offers_.clear();
  for (std::uint32_t rule = 0; rule < program_.rules.size(); ++rule) {
    if (const auto offered = offer(rule, meeting)) offers_.push_back(*offered);
  }
  return offers_;
}

std::string print_binding(const Matcher& matcher, std::span<const Value> slots,
                          const ValueStore& values) {
  std::string text;
  for (std::size_t slot = 0; slot < slots.size(); ++slot) {
    if (!matcher.slots[slot]) continue;
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", matcher.slots[slot]->variable,
                        values.print(slots[slot]));
  }
  return text;
}

}  // namespace popjit::ir
