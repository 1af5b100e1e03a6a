#include "popjit/runtime/simulation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace popjit::runtime {

constexpr std::uint64_t least_agents_to_outwait_batches = 1000;

Simulation::Simulation(Model& model, Configuration start, Engine engine, Random random)
    : trial_(model, std::move(start), random) {
  if (engine == Engine::automatic)
    engine = choice_.emplace(model, trial_.configuration.n).fit(Engine::skip, count_live_states());
  prefers_batch_ =
      engine == Engine::batch && trial_.configuration.n >= least_agents_to_outwait_batches;
  switch_to(engine);
  if (trial_.watch.holds()) ending_ = Stop::until;
}

const Configuration& Simulation::configuration() {
  if (scheduler_) scheduler_->publish();
  return trial_.configuration;
}

std::uint64_t Simulation::count_live_states() {
  return static_cast<std::uint64_t>(std::ranges::count_if(
      configuration().counts, [](std::uint64_t count) { return count != 0; }));
}

void Simulation::switch_to(Engine engine, std::optional<KernelKind> kind,
                           const BatchTuning& tuning) {
  if (scheduler_) scheduler_->publish();
  scheduler_.reset();
  switch (engine) {
    case Engine::step: scheduler_ = make_step_scheduler(trial_, kind); break;
    case Engine::batch: scheduler_ = make_batch_scheduler(trial_, tuning); break;
    default: scheduler_ = make_skip_scheduler(trial_);
  }
  engine_ = engine;
}

void Simulation::reconsider(EngineChoice& choice, const Slice& slice) {
  Engine next = choice.choose(engine_, slice);
  if (next != engine_ || choice.wants_census()) next = choice.fit(next, count_live_states());
  if (next != engine_) switch_to(next);
}

/// Batches in which nothing happens get nowhere: the last duel of an election among 1e12 agents
/// would take 1e16 of them.
void Simulation::skip_while_quiet(const Slice& slice) {
  if (engine_ == Engine::batch && slice.changes == 0) {
    switch_to(Engine::skip);
  } else if (engine_ == Engine::skip &&
             static_cast<double>(slice.interactions) <
                 static_cast<double>(slice.changes) *
                     std::sqrt(static_cast<double>(trial_.configuration.n))) {
    switch_to(Engine::batch);
  }
}

Stop Simulation::end(Stop stop) {
  if (stop == Stop::silent) trial_.now = trial_.last_change;
  ending_ = stop;
  return stop;
}

Stop Simulation::advance(Interactions limit, const Poll& poll) {
  if (ending_) return *ending_;
  limit = std::min(limit, max_interactions);
  while (trial_.now < limit) {
    if (poll && !poll(trial_.now)) return Stop::interrupted;
    const Turn turn = scheduler_->play(limit);
    if (turn.stop) return end(*turn.stop);
    if (prefers_batch_ && turn.finished_slice) skip_while_quiet(*turn.finished_slice);
    if (choice_ && turn.finished_slice) reconsider(*choice_, *turn.finished_slice);
  }
  return scheduler_->is_silent() ? end(Stop::silent) : Stop::limit;
}

}  // namespace popjit::runtime
