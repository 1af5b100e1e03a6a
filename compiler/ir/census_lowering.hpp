#pragma once

// The figures that a condition takes from the whole population. Both return an expression of the
// type `invalid` after a mistake.

#include "popjit/ir/scope.hpp"

namespace popjit::ir {

Expression lower_count(const syntax::Node& call, Scope& scope);
Expression lower_paths(const syntax::Node& call, Scope& scope);

}  // namespace popjit::ir
