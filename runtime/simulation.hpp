#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "popjit/runtime/engine_choice.hpp"
#include "popjit/runtime/scheduler.hpp"

namespace popjit::runtime {

/// One run of a protocol. Where it is paused has no effect on what happens in it.
class Simulation {
 public:
  /// Gets the interactions so far, many times a second, and returns false to interrupt.
  using Poll = std::function<bool(Interactions)>;

  Simulation(Model& model, Configuration start, Engine engine, Random random);

  /// Plays up to interaction number `limit`. If the condition holds or the configuration is silent
  /// by then, that is the stop, in this order, and the run is over.
  Stop advance(Interactions limit, const Poll& poll = {});

  /// At silence, the number of the last interaction that changed something.
  Interactions interactions() const { return trial_.now; }
  const Configuration& configuration();

  Engine engine() const { return engine_; }
  /// To `step` or `skip`.
  void switch_to(Engine engine, std::optional<KernelKind> kind = {});

 private:
  bool is_too_varied_to_skip();
  Stop end(Stop stop);

  Trial trial_;
  std::optional<EngineChoice> choice_;
  Engine engine_ = Engine::skip;
  std::unique_ptr<Scheduler> scheduler_;
  std::optional<Stop> ending_;
};

}  // namespace popjit::runtime
