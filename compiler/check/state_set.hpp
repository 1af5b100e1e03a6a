#pragma once

#include <cstdint>
#include <vector>

#include "popjit/ir/value.hpp"

namespace popjit::check {

/// States, numbered in the order in which they were added.
class StateSet {
 public:
  std::uint32_t add(ir::Value state) {
    const auto known = numbers_.find(state);
    if (known != numbers_.end()) return known->second;
    numbers_.emplace(state, size());
    states_.push_back(state);
    return size() - 1;
  }

  std::uint32_t size() const { return static_cast<std::uint32_t>(states_.size()); }
  ir::Value operator[](std::size_t number) const { return states_[number]; }
  const std::vector<ir::Value>& all() const { return states_; }

 private:
  std::vector<ir::Value> states_;
  ir::ValueMap<std::uint32_t> numbers_;
};

}  // namespace popjit::check
