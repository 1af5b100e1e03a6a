#pragma once

#include <cstdint>
#include <vector>

#include "popjit/ir/value.hpp"
#include "popjit/syntax/source.hpp"

namespace popjit::ir {

enum class Type : std::uint8_t {
  truth,  ///< Held as the integer 0 or 1.
  integer,
  other,    ///< A symbol or a tuple.
  any,      ///< An integer, a symbol or a tuple.
  invalid,  ///< Has a mistake that is already reported.
};

enum class Op : std::uint8_t {
  constant,
  slot,     ///< What the match bound at `index`.
  measure,  ///< The configuration's figure at `index`; see Measure.
  probe,    ///< Whether the graph has the Shape `index`, or how often it has a path pattern.
  tuple,
  add,
  subtract,
  multiply,
  divide,
  modulo,
  power,
  minimum,
  maximum,
  absolute,
  log2,
  digit,  ///< Of the program's string `index`.
  flag,   ///< Its operand, which must be 0 or 1.
  equal,
  less,
  negation,
  conditional,  ///< Also stands for `and` and `or`.
};

/// Positions among the figures of a configuration. Counter k follows at `first_counter + k`.
enum class Measure : std::uint8_t { population, edges, first_counter };
enum class Shape : std::uint8_t { line, ring, star, matching };
/// Path pattern k has the probe `first_path_probe + k`.
inline constexpr std::uint32_t first_path_probe = 4;

struct Expression {
  Op op = Op::constant;
  Type type = Type::invalid;
  Value constant;
  std::uint32_t index = 0;
  std::vector<Expression> operands;
  syntax::Span span;

  bool is_constant() const { return op == Op::constant && type != Type::invalid; }

  template <class Visitor>
  void visit(const Visitor& visitor) const {
    visitor(*this);
    for (const Expression& operand : operands) operand.visit(visitor);
  }
};

}  // namespace popjit::ir
