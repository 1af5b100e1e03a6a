#include "popjit/runtime/simulation.hpp"

#include <algorithm>
#include <utility>

namespace popjit::runtime {

Simulation::Simulation(Model& model, Configuration start, Engine engine, Random random)
    : trial_(model, std::move(start), random) {
  if (engine == Engine::automatic)
    engine = choice_.emplace(model, trial_.configuration.n).fit(Engine::skip, count_live_states());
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
    if (choice_ && turn.finished_slice) reconsider(*choice_, *turn.finished_slice);
  }
  return scheduler_->is_silent() ? end(Stop::silent) : Stop::limit;
}

}  // namespace popjit::runtime
