#pragma once

#include <memory>
#include <optional>
#include <span>

#include "popjit/api/compilation.hpp"
#include "popjit/runtime/configuration.hpp"
#include "popjit/runtime/model.hpp"

namespace popjit::api {

/// A compilation as the runtime sees it. Without a table, each trial numbers its own states, so
/// that its result does not depend on what other trials have met.
class TrialModel final : public runtime::Model {
 public:
  explicit TrialModel(const Compilation& compilation);

  const StateSpace& states() const { return own_states_ ? *own_states_ : *compilation_.states; }
  /// `counts` has one number for each entry of the program's init.
  runtime::Configuration start(const ir::Init& init, std::span<const std::uint64_t> counts);

  std::size_t state_count() const override { return states().size(); }
  runtime::StepKernel step_kernel(runtime::KernelKind kind) override {
    return compilation_.jit->step_kernel(kind, table);
  }
  bool may_hold(std::span<const std::int64_t> lowest,
                std::span<const std::int64_t> highest) const override;
  std::int64_t count_paths(std::size_t pattern, const runtime::Network& network) override;

 private:
  runtime::Pair compute(runtime::Pair before) override;
  bool test(runtime::Pair before) override;

  const Compilation& compilation_;
  std::unique_ptr<StateSpace> own_states_;
  std::unique_ptr<ir::OfferFunction> function_;
  /// A path pattern may make tuples, and the shared store is not to be changed.
  std::optional<ir::ValueStore> path_values_;
};

}  // namespace popjit::api
