#include "popjit/runtime/silence.hpp"

#include <tsl/robin_map.h>

#include <bit>

namespace popjit::runtime {

bool is_silent(Model& model, const Configuration& configuration) {
  const Network& network = configuration.network;
  const auto key = [](Pair pair) {
    // The table looks at the low bits, which the product alone would leave to the responder.
    return std::rotl(
        wide_packing.pack({pair.initiator, pair.responder, false}) * 0x9e3779b97f4a7c15, 32);
  };
  tsl::robin_map<std::uint64_t, std::uint64_t> connected_pairs;
  for (std::uint32_t number = 0; network.edges() != 0 && number < network.extent(); ++number) {
    const AgentId agent{number};
    for (const AgentId neighbour : network.neighbours(agent)) {
      const Pair pair{network.record(agent).state, network.record(neighbour).state, true};
      if (model.changes(pair)) return false;
      ++connected_pairs[key(pair)];
    }
  }

  const std::vector<std::uint64_t>& counts = configuration.counts;
  std::vector<StateId> live;
  for (std::uint32_t state = 0; state < counts.size(); ++state) {
    if (counts[state] != 0) live.push_back(StateId{state});
  }
  for (const StateId initiator : live) {
    for (const StateId responder : live) {
      const Pair pair{initiator, responder, false};
      const __uint128_t pairs = __uint128_t{counts[index(initiator)]} *
                                (counts[index(responder)] - (initiator == responder ? 1 : 0));
      if (pairs == 0 || !model.changes(pair)) continue;
      const auto connected = connected_pairs.find(key(pair));
      if (connected == connected_pairs.end() || connected->second < pairs) return false;
    }
  }
  return true;
}

}  // namespace popjit::runtime
