#include "popjit/runtime/engine_choice.hpp"

#include <algorithm>

#include "popjit/runtime/live_states.hpp"

namespace popjit::runtime {
namespace {

constexpr double bare_change_cost = 50;
constexpr double partner_cost = 6;
constexpr double call_cost = 25;
/// `auto` does not take memory for every agent beyond this, where `skip` needs none.
constexpr std::uint64_t most_stored_bytes = std::uint64_t{1} << 28;
constexpr std::size_t most_live_states = max_live_states_with_edges / 4;

double interaction_cost(KernelKind kind, const Model& model) {
  if (kind.layout == Layout::counts) return 8 + 0.2 * static_cast<double>(model.state_count());
  const double lookup = model.table == nullptr ? call_cost : 0;
  if (model.picks_edges) return lookup + (kind.large ? 100 : 20);
  if (kind.layout == Layout::array) return lookup + (kind.large ? 8 : 3);
  return lookup + (kind.large ? 25 : 6);
}

}  // namespace

EngineChoice::EngineChoice(const Model& model, std::uint64_t n) : kernel_(kernel_kind(model, n)) {
  if (!kernel_) return;
  std::uint64_t bytes = 0;
  if (kernel_->layout == Layout::array) bytes = n * array_element_bytes(model.table);
  if (kernel_->layout == Layout::network) bytes = n * sizeof(Network::Record);
  if (bytes > most_stored_bytes) {
    kernel_.reset();
    return;
  }
  interaction_cost_ = interaction_cost(*kernel_, model);
  neighbour_cost_ = kernel_->large ? 30 : 10;
  change_cost_ = bare_change_cost;
  switch_cost_ = 20'000 + 2 * static_cast<double>(bytes);
}

bool EngineChoice::must_step(std::size_t live_states) const {
  return can_step() && live_states > most_live_states;
}

bool EngineChoice::should_switch(Engine current, const Slice& slice) {
  if (!can_step()) return false;
  const auto changes = static_cast<double>(slice.changes);
  if (current == Engine::skip) {
    if (must_step(slice.live_states / 2)) return true;
    change_cost_ = bare_change_cost +
                   partner_cost * static_cast<double>(slice.reacting_pairs) /
                       static_cast<double>(slice.live_states) +
                   neighbour_cost_ * static_cast<double>(slice.neighbour_visits) / changes;
  }
  const double skipping = changes * change_cost_;
  const double stepping = static_cast<double>(slice.interactions) * interaction_cost_;
  regret_ = std::max(
      0.0, regret_ + (current == Engine::skip ? skipping - stepping : stepping - skipping));
  if (regret_ < switch_cost_) return false;
  regret_ = 0;
  return true;
}

}  // namespace popjit::runtime
