#include "popjit/runtime/simulation.hpp"

#include <algorithm>
#include <utility>

namespace popjit::runtime {

Simulation::Simulation(Model& model, Configuration start, Engine engine, Random random)
    : trial_(model, std::move(start), random) {
  if (engine == Engine::automatic) {
    choice_.emplace(model, trial_.configuration.n);
    engine = is_too_varied_to_skip() ? Engine::step : Engine::skip;
  }
  switch_to(engine);
  if (trial_.watch.holds()) ending_ = Stop::until;
}

const Configuration& Simulation::configuration() {
  if (scheduler_) scheduler_->publish();
  return trial_.configuration;
}

bool Simulation::is_too_varied_to_skip() {
  const auto live =
      std::ranges::count_if(configuration().counts, [](std::uint64_t count) { return count != 0; });
  return choice_ && choice_->must_step(static_cast<std::size_t>(live));
}

void Simulation::switch_to(Engine engine, std::optional<KernelKind> kind) {
  if (scheduler_) scheduler_->publish();
  scheduler_.reset();
  scheduler_ =
      engine == Engine::step ? make_step_scheduler(trial_, kind) : make_skip_scheduler(trial_);
  engine_ = engine;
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
    if (choice_ && turn.finished_slice && choice_->should_switch(engine_, *turn.finished_slice)) {
      if (engine_ == Engine::skip) {
        switch_to(Engine::step);
      } else if (!is_too_varied_to_skip()) {
        switch_to(Engine::skip);
      }
    }
  }
  return scheduler_->is_silent() ? end(Stop::silent) : Stop::limit;
}

}  // namespace popjit::runtime
