#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "popjit/ir/offer.hpp"
#include "popjit/ir/program.hpp"

namespace popjit::codegen {

/// The rules that name their states outright, as a table. Generated protocols have them by the
/// hundred thousand.
class GroundRules {
 public:
  /// Stays empty unless there are more than `threshold` such rules.
  GroundRules(ir::Program& program, std::size_t threshold);

  bool empty() const { return offers_.empty(); }
  /// The rules that are left to compile.
  std::span<const std::uint32_t> other_rules() const { return other_rules_; }
  /// Writes the offers for a meeting, and returns how many there are.
  std::size_t offers(const ir::Meeting& meeting, std::span<ir::Offer> out) const;

 private:
  using Key = std::array<ir::Value, 3>;
  static Key key(const ir::Meeting& meeting);

  tsl::robin_map<Key, std::vector<ir::Offer>, ir::ValueHash> offers_;
  std::vector<std::uint32_t> other_rules_;
};

}  // namespace popjit::codegen
