#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "popjit/runtime/engine_choice.hpp"
#include "popjit/runtime/scheduler.hpp"

namespace popjit::runtime {

/// One run of a protocol. Where it is paused has no effect on its law, and outside `batch` none at
/// all.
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
  /// To any engine but `auto`. `kind` is for `step`, and `tuning` for `batch`.
  void switch_to(Engine engine, std::optional<KernelKind> kind = {},
                 const BatchTuning& tuning = {});

 private:
  std::uint64_t count_live_states();
  void reconsider(EngineChoice& choice, const Slice& slice);
  void skip_while_quiet(const Slice& slice);
  Stop end(Stop stop);

  Trial trial_;
  std::optional<EngineChoice> choice_;
  bool prefers_batch_ = false;
  Engine engine_ = Engine::skip;
  std::unique_ptr<Scheduler> scheduler_;
  std::optional<Stop> ending_;
};

}  // namespace popjit::runtime
