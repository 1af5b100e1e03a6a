#pragma once

#include <optional>

#include "popjit/ir/scope.hpp"

namespace popjit::ir {

/// None if the rule has a mistake, which is then reported.
std::optional<Rule> lower_rule(const syntax::Rule& written, std::uint32_t layer, Scope& scope);

}  // namespace popjit::ir
