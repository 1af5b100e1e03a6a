#include "popjit/api/trial_model.hpp"

namespace popjit::api {

TrialModel::TrialModel(const Compilation& compilation) : compilation_(compilation) {
  const ir::Program& program = compilation.program;
  uses_edges = compilation.report.summary && compilation.report.summary->uses_edges;
  until = compilation.jit->until();
  counters = program.until_counters;
  if (compilation.table) {
    table = &*compilation.table;
  } else {
    own_states_ = std::make_unique<StateSpace>(program, program.values);
    function_ = compilation.jit->offer_function(own_states_->values());
  }
  tallies = states().until_tallies();
}

runtime::Configuration TrialModel::start(const ir::Init& init,
                                         std::span<const std::uint64_t> counts) {
  runtime::Configuration configuration;
  for (std::size_t entry = 0; entry < counts.size(); ++entry) {
    const ir::Value value = init.entries[entry].state;
    const runtime::StateId state =
        own_states_ ? own_states_->number(value) : states().known_number(value);
    configuration.counts.resize(state_count());
    configuration.counts[index(state)] += counts[entry];
    configuration.n += counts[entry];
  }
  tallies = states().until_tallies();
  return configuration;
}

runtime::Pair TrialModel::compute(runtime::Pair before) {
  const runtime::Pair after = own_states_->outcome(*function_, before);
  tallies = own_states_->until_tallies();
  return after;
}

bool TrialModel::test(runtime::Pair before) {
  const std::span<const ir::Offer> offers = own_states_->offers(*function_, before);
  return !offers.empty() && offers.front().outcome != own_states_->meeting(before);
}

}  // namespace popjit::api
