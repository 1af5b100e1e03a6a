#pragma once

// How the offers of all rules make one outcome.

#include <optional>
#include <span>

#include "popjit/ir/offer.hpp"
#include "popjit/ir/program.hpp"

namespace popjit::ir {

inline constexpr std::size_t max_layers = 16;

/// Rules of one layer must agree in everything. Rules of two must agree on the flag, if both set
/// it.
inline bool conflict(const Program& program, const Offer& one, const Offer& other) {
  const Rule& first = program.rules[one.rule];
  const Rule& second = program.rules[other.rule];
  if (first.layer == second.layer) return one.outcome != other.outcome;
  return first.sets_edge && second.sets_edge && one.outcome.connected != other.outcome.connected;
}

/// None if offers conflict or one has faulted.
std::optional<Meeting> resolve(const Program& program, const Meeting& meeting,
                               std::span<const Offer> offers, ValueStore& values);

}  // namespace popjit::ir
