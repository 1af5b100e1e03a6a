#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "popjit/syntax/source.hpp"

namespace popjit::syntax {

/// Patterns, states and conditions share one syntax; lowering tells them apart.
enum class Form : std::uint8_t {
  integer,
  string,  ///< "10110"
  name,
  wildcard,
  tuple,
  alternatives,
  call,         ///< text(children...)
  subscript,    ///< text[child]
  member,       ///< first.clock
  in_layer,     ///< clock: pattern
  series,       ///< item for name in range
  filtered,     ///< pattern if guard
  conditional,  ///< if c then x else y
  operation,    ///< `text` is the operator, with one or two children
  range,
  set,
  entry,  ///< state: count, or a structure alone
  list,
};

struct Node {
  Form form = Form::integer;
  Span span;
  std::string text;
  std::int64_t integer = 0;
  std::vector<Node> children;
  std::size_t height = 1;
};

/// A `param`, an `observe`, or one name of a `var`.
struct Definition {
  Node name;
  Node value;
};

struct Rule {
  Span span;
  std::optional<Node> label;
  bool ordered = false;
  Node left, right;  ///< Lists of terms.
  std::optional<Node> guard;
  /// The layer in whose block it stands.
  std::optional<std::size_t> layer;
};

/// An `init`, `until`, `goal`, `invariant`, `scheduler` or `allow`.
struct Clause {
  Span keyword;
  Node value;
  std::optional<std::size_t> layer;
};

struct Layer {
  Node name;
  std::optional<Node> path;
  std::vector<Definition> arguments;
  /// The `{` that opens its block.
  std::optional<Span> block;
};

struct File {
  std::vector<Definition> parameters, variables, observables;
  std::vector<Rule> rules;
  std::vector<Clause> inits, untils, goals, invariants, schedulers, allowances;
  std::vector<Layer> layers;

  /// What statements with syntax errors tried to define, so that one mistake gets one message.
  std::vector<std::string> broken_names;
  bool broken_init = false;
};

}  // namespace popjit::syntax
