#pragma once

#include <cstdint>
#include <vector>

#include "popjit/runtime/network.hpp"

namespace popjit::runtime {

/// All agents are in `counts`. Those with edges are also in `network`, which may hold others too.
struct Configuration {
  std::uint64_t n = 0;
  /// By state. It may end before the last state.
  std::vector<std::uint64_t> counts;
  Network network;

  /// By state, the agents that are not in the network.
  std::vector<std::uint64_t> anonymous_counts() const {
    std::vector<std::uint64_t> rest = counts;
    network.for_each_agent([&](AgentId agent) { --rest[index(network.record(agent).state)]; });
    return rest;
  }
};

}  // namespace popjit::runtime
