#pragma once

#include <cstdint>
#include <functional>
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

  /// Resolves what nothing has used. The main file lists its parameters and observables in the
  /// program.
  void finish();
  void warn_of_unused();

  void report(Diagnostic diagnostic) { diagnostics_.push_back(std::move(diagnostic)); }
  Program& program() { return program_; }
  std::int64_t population() const { return settings_.population; }

  const syntax::File& file() const { return file_; }
  /// The path and bytes of a file that `name` gives relative to the one it stands in. Reports a
  /// failure.
  std::optional<std::pair<std::string, std::string>> read_file(const syntax::Node& name,
                                                               std::size_t most_bytes);
  /// The position of the layer that `name` names. Reports if there is none.
  std::optional<std::uint32_t> find_layer(const syntax::Node& name);

  /// Calls `visit` with `node`; if that is `ITEM for NAME in RANGE`, with ITEM for each value of
  /// NAME. Stops, and returns false, after a mistake.
  bool expand(const syntax::Node& node, std::size_t most,
              const std::function<bool(const syntax::Node&)>& visit);

  /// For an imported file, the layer that it is.
  std::optional<std::uint32_t> own_layer;
  /// For the main file, the scopes of the imported ones, by layer.
  std::map<std::uint32_t, Scope*> imports;
  /// Whether a range of `expand` has read n since this was last cleared.
  bool series_read_n = false;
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
  /// The name of the `for` in hand, which hides any other of that name.
  std::optional<std::pair<std::string, Declaration>> counter_;
};

}  // namespace popjit::ir
