#pragma once

#include <optional>

#include "popjit/syntax/diagnostic.hpp"
#include "popjit/syntax/tree.hpp"

namespace popjit::syntax {

/// Returns the statements that are well formed, and reports each one that is not.
File parse_file(const Source& source, Diagnostics& diagnostics);

/// For the values of options such as `--until` and `--init`.
std::optional<Node> parse_expression(const Source& source, Diagnostics& diagnostics);
std::optional<Node> parse_init_entries(const Source& source, Diagnostics& diagnostics);

}  // namespace popjit::syntax
