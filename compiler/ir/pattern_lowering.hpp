#pragma once

#include <span>
#include <utility>

#include "popjit/ir/expression_lowering.hpp"

namespace popjit::ir {

/// Builds one Matcher, and the expressions that read what it binds.
class PatternLowering {
 public:
  explicit PatternLowering(Scope& scope)
      : scope_(scope), expressions_(scope, Place::state, &matcher_) {}
  PatternLowering(const PatternLowering&) = delete;
  PatternLowering& operator=(const PatternLowering&) = delete;

  void match(std::span<const syntax::Node> terms);
  void guard(const syntax::Node& condition);
  /// Lowers a term of a rule's right side, where `_` keeps what pattern `term` matched.
  Expression result(const syntax::Node& node, std::size_t term);

  const Matcher& matcher() const { return matcher_; }
  ExpressionLowering& expressions() { return expressions_; }
  bool failed() const { return expressions_.failed(); }
  Matcher take() && { return std::move(matcher_); }

 private:
  void declare_variables(const syntax::Node& node);
  Pattern pattern(const syntax::Node& node, bool may_bind);
  Expression result_at(const syntax::Node& node, Pattern* place);
  Expression kept(const syntax::Node& node, Pattern* place);

  Scope& scope_;
  Matcher matcher_;
  ExpressionLowering expressions_;
  std::vector<bool> bound_;
};

}  // namespace popjit::ir
