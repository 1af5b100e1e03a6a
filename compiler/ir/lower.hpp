#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "popjit/ir/program.hpp"
#include "popjit/syntax/diagnostic.hpp"

namespace popjit::ir {

/// What the call adds to a file, or replaces in it.
struct Settings {
  /// What `n` means to a parameter.
  std::int64_t population = 0;
  std::map<std::string, std::string> parameters;
  std::optional<std::string> init, until, goal;
};

struct Lowered {
  /// The statements that have no mistake.
  Program program;
  Diagnostics diagnostics;
  /// There is an init, but the program lacks it because of a mistake.
  bool lost_init = false;
};

/// Parses a source and resolves its names.
Lowered lower(const std::shared_ptr<const syntax::Source>& source, const Settings& settings);

}  // namespace popjit::ir
