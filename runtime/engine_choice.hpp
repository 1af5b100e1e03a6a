#pragma once

#include <optional>

#include "popjit/runtime/scheduler.hpp"

namespace popjit::runtime {

/// The cost model of `auto`. It sees only the run, never a clock, so a seed repeats its choices.
/// And since it looks only at the past, and both engines are exact from any configuration on, it
/// cannot bend the law.
class EngineChoice {
 public:
  EngineChoice(const Model& model, std::uint64_t n);

  bool can_step() const { return kernel_.has_value(); }
  /// Whether the other engine has by now saved more than moving to it would cost.
  bool should_switch(Engine current, const Slice& slice);
  /// Whether this many live states are too many for `skip` to start on.
  bool must_step(std::size_t live_states) const;

 private:
  std::optional<KernelKind> kernel_;
  /// All in nominal nanoseconds.
  double interaction_cost_ = 0, change_cost_ = 0, neighbour_cost_ = 0, switch_cost_ = 0,
         regret_ = 0;
};

}  // namespace popjit::runtime
