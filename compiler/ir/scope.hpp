#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "popjit/ir/lower.hpp"
#include "popjit/ir/program.hpp"
#include "popjit/syntax/diagnostic.hpp"
#include "popjit/syntax/tree.hpp"

namespace popjit::ir {

/// A `param`, `var` or `observe`, and what it came to mean.
struct Declaration {
  enum class Kind : std::uint8_t { parameter, variable, observable, broken };
  enum class Progress : std::uint8_t { waiting, resolving, resolved };

  Kind kind = Kind::broken;
  const syntax::Definition* definition = nullptr;
  Progress progress = Progress::waiting;
  bool used = false;
  bool valid = false;
  bool depends_on_n = false;

  Expression value;                      ///< Of an integer parameter or an observable.
  std::optional<std::uint32_t> string;   ///< Of a string parameter.
  std::shared_ptr<const Domain> domain;  ///< Of a variable.
};

/// The names of one file. Statements come in any order, so each is resolved when first used.
class Scope {
 public:
  Scope(const syntax::File& file, const Settings& settings, Program& program,
        Diagnostics& diagnostics);

  /// A parameter or variable, or null. Marks it as used.
  const Declaration* find(const syntax::Node& name);
  /// Observables have names of their own, which only conditions see.
  const Declaration* find_observable(const syntax::Node& name);
  /// The names that a slip could have meant.
  std::vector<std::string> names() const;

  /// Resolves what nothing has used, and lists parameters and observables in the program.
  void finish();
  void warn_of_unused();

  void report(Diagnostic diagnostic) { diagnostics_.push_back(std::move(diagnostic)); }
  Program& program() { return program_; }
  std::int64_t population() const { return settings_.population; }

  /// How deep lowering has recursed, through all definitions.
  std::size_t depth = 0;

 private:
  using Declarations = std::map<std::string, Declaration>;

  void declare(Declarations& all, Declaration::Kind kind, const syntax::Definition& definition);
  void check_overrides();
  const Declaration* use(Declarations& all, const syntax::Node& name);
  void resolve(Declaration& declaration);
  void resolve_parameter(Declaration& declaration);
  void resolve_string(Declaration& declaration, std::string digits);
  void resolve_variable(Declaration& declaration);

  const syntax::File& file_;
  const Settings& settings_;
  Program& program_;
  Diagnostics& diagnostics_;
  Declarations declarations_, observables_;
  Declaration broken_;
};

}  // namespace popjit::ir
