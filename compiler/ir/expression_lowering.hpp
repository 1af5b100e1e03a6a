#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "popjit/ir/scope.hpp"

namespace popjit::ir {

/// Where an expression stands, which decides what its names mean.
enum class Place : std::uint8_t {
  parameter,  ///< Parameters and n.
  bound,      ///< The same, in the range of a `for`, where n leaves the protocol uniform.
  count,      ///< The same, but n is left open: a count of `init`.
  state,      ///< Parameters and bound variables. Any other name is a symbol.
  condition,  ///< Parameters, n, edges, counts, shapes and observables.
};

/// Resolves names, checks types and folds constants. A mistake is reported once, and leaves an
/// expression of the type `invalid`.
class ExpressionLowering {
 public:
  /// `bound` has the variables that a `state` may read.
  ExpressionLowering(Scope& scope, Place place, const Matcher* bound = nullptr)
      : scope_(scope), place_(place), bound_(bound) {}

  /// `wanted` is `truth`, `integer` or `any`.
  Expression lower(const syntax::Node& node, Type wanted);
  Expression constant(const syntax::Node& node, Type wanted);
  /// An integer or a truth.
  Expression figure(const syntax::Node& node);
  /// An operation on lowered operands, folded if they are constant.
  Expression combine(Op op, Type type, std::vector<Expression> operands, syntax::Span span,
                     std::uint32_t index = 0);
  Expression fail(Diagnostic diagnostic);
  /// None if the node is no string and no string parameter.
  std::optional<std::string> string_value(const syntax::Node& node);

  /// Gives `first.LAYER` and `second.LAYER` their meaning, in a rule.
  std::function<Expression(const syntax::Node&)> read_layer;

  bool failed() const { return failed_; }
  bool depends_on_n() const { return depends_on_n_; }

 private:
  Expression unchecked(const syntax::Node& node, std::optional<Type> wanted);
  Expression by_form(const syntax::Node& node, std::optional<Type> wanted);
  Expression require(Expression expression, const syntax::Node& node, Type wanted);
  Expression invalid();

  Expression name(const syntax::Node& node, std::optional<Type> wanted);
  std::optional<Expression> built_in_truth(const syntax::Node& node);
  std::optional<Expression> built_in_integer(const syntax::Node& node);
  Expression observable(const syntax::Node& node, const Declaration& declaration);
  Expression variable(const syntax::Node& node, const Declaration& declaration);

  Expression operation(const syntax::Node& node);
  Expression comparison(const syntax::Node& node);
  Expression conditional(const syntax::Node& node, std::optional<Type> wanted);
  Expression call(const syntax::Node& node);
  Expression member(const syntax::Node& node);
  Expression census(const syntax::Node& node);
  std::optional<std::uint32_t> string_named(const syntax::Node& name);

  Scope& scope_;
  Place place_;
  const Matcher* bound_;
  bool failed_ = false;
  bool depends_on_n_ = false;
  std::size_t inlined_nodes_ = 0;
  std::vector<std::string> unbound_;
};

/// A constant, slot, measure or shape.
Expression leaf(Op op, Type type, std::uint32_t index, syntax::Span span);
Expression literal(Value value, syntax::Span span);
Expression truth(bool holds, syntax::Span span);

}  // namespace popjit::ir
