#include "popjit/api/trial_model.hpp"

#include "popjit/api/path_counter.hpp"
#include "popjit/ir/interval.hpp"

namespace popjit::api {
namespace {

void add_copies(const ir::InitEntry& entry, std::span<const runtime::StateId> numbers,
                std::uint64_t copies, runtime::Network& network) {
  network.reserve(network.extent() + copies * entry.agents.size());
  for (std::uint64_t copy = 0; copy < copies; ++copy) {
    const std::uint32_t first = network.extent();
    for (const std::uint32_t state : entry.agents) network.add(numbers[state]);
    for (const auto& [one, other] : entry.edges) {
      network.connect(runtime::AgentId{first + one}, runtime::AgentId{first + other});
    }
  }
}

}  // namespace

TrialModel::TrialModel(const Compilation& compilation) : compilation_(compilation) {
  const ir::Program& program = compilation.program;
  uses_edges = compilation.report.summary && compilation.report.summary->uses_edges;
  until = compilation.jit->until();
  picks_edges = program.picks_edges;
  until_reads_paths = program.until_reads_paths;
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
  for (std::size_t position = 0; position < counts.size(); ++position) {
    const ir::InitEntry& entry = init.entries[position];
    std::vector<runtime::StateId> numbers;
    numbers.reserve(entry.states.size());
    for (const ir::Value state : entry.states) {
      numbers.push_back(own_states_ ? own_states_->number(state) : states().known_number(state));
    }
    configuration.counts.resize(state_count());
    for (const std::uint32_t state : entry.agents)
      configuration.counts[index(numbers[state])] += counts[position];
    configuration.n += counts[position] * entry.agents.size();
    if (!entry.edges.empty()) add_copies(entry, numbers, counts[position], configuration.network);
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
  return own_states_->resolve(*function_, before) != own_states_->meeting(before);
}

bool TrialModel::may_hold(std::span<const std::int64_t> lowest,
                          std::span<const std::int64_t> highest) const {
  const std::optional<ir::Expression>& condition = compilation_.program.until;
  return condition && ir::may_hold(*condition, lowest, highest);
}

std::int64_t TrialModel::count_paths(std::size_t pattern, const runtime::Network& network) {
  if (!own_states_ && !path_values_) path_values_ = states().values();
  const ir::Program& program = compilation_.program;
  return api::count_paths(program, program.paths[pattern], states(),
                          path_values_ ? *path_values_ : own_states_->values(), network);
}

}  // namespace popjit::api
