#pragma once

#include <tsl/robin_map.h>

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "popjit/runtime/big_array.hpp"
#include "popjit/runtime/types.hpp"

namespace popjit::runtime {

inline constexpr AgentId no_agent{0xFFFFFFFF};

/// One end of an edge.
struct Link {
  AgentId neighbour = no_agent;
  std::uint32_t slot = 0;  ///< Free for the engine's use.
};

/// The agents that have an identity, and the edges between them.
///
/// Lines, rings and matchings need two links an agent, so a record holds two and an agent takes 24
/// bytes. An agent with more is a hub, whose links lie apart.
class Network {
 public:
  static constexpr AgentId hub_marker{0xFFFFFFFE};
  static constexpr StateId vacant{0xFFFFFFFF};
  static constexpr std::uint64_t max_agents = 4'000'000'000;
  static constexpr std::uint64_t max_edges = 2'000'000'000;

  struct Record {
    StateId state{};
    std::uint32_t slot = 0;  ///< Free for the engine's use. In a vacant record, the next such.
    /// Filled from the front. A hub has `hub_marker` and its number in the first.
    std::array<Link, 2> links;
  };

  AgentId add(StateId state) {
    if (first_vacant_ == no_agent) {
      if (records_.size() == max_agents) [[unlikely]]
        refuse_agent();
      records_.push_back({state, 0, {}});
      return static_cast<AgentId>(records_.size() - 1);
    }
    const AgentId agent = first_vacant_;
    first_vacant_ = static_cast<AgentId>(record(agent).slot);
    record(agent).state = state;
    return agent;
  }
  /// Takes back the identity of an agent without edges.
  void release(AgentId agent) {
    record(agent) = {vacant, index(first_vacant_), {}};
    first_vacant_ = agent;
  }
  void reserve(std::size_t agents) { records_.reserve(agents); }

  Record& record(AgentId agent) { return records_[index(agent)]; }
  const Record& record(AgentId agent) const { return records_[index(agent)]; }
  Record* records() { return records_.begin(); }
  /// One more than the largest identity given out.
  std::uint32_t extent() const { return static_cast<std::uint32_t>(records_.size()); }

  template <class Visitor>
  void for_each_agent(const Visitor& visit) const {
    for (std::uint32_t number = 0; number < extent(); ++number) {
      if (records_[number].state != vacant) visit(static_cast<AgentId>(number));
    }
  }

  std::span<const Link> links(AgentId agent) const {
    const std::array<Link, 2>& own = record(agent).links;
    if (own[0].neighbour == hub_marker) [[unlikely]]
      return hubs_[own[0].slot].links;
    const std::size_t degree =
        (own[0].neighbour != no_agent ? 1U : 0U) + (own[1].neighbour != no_agent ? 1U : 0U);
    return {own.data(), degree};
  }
  /// The end at `agent` of its edge to `neighbour`, or null.
  Link* find(AgentId agent, AgentId neighbour) {
    std::array<Link, 2>& own = record(agent).links;
    if (own[0].neighbour == neighbour) return own.data();
    if (own[1].neighbour == neighbour) return &own[1];
    return own[0].neighbour == hub_marker ? hubs_[own[0].slot].find(neighbour) : nullptr;
  }

  void connect(AgentId one, AgentId other) {
    if (edges_ == max_edges) [[unlikely]]
      refuse_edge();
    attach(one, other);
    attach(other, one);
    ++edges_;
    ++version_;
  }
  void disconnect(AgentId one, AgentId other);

  std::uint64_t edges() const { return edges_; }
  std::uint64_t agents_of_degree_one() const { return degree_one_; }
  std::uint64_t agents_of_degree_two() const { return degree_two_; }
  /// Changes whenever an edge does.
  std::uint64_t version() const { return version_; }

 private:
  struct Hub {
    std::vector<Link> links;
    /// Each neighbour's position in `links`; empty while a scan is quicker.
    tsl::robin_map<std::uint32_t, std::uint32_t> positions;

    Link* find(AgentId neighbour);
    void add(Link link);
    void remove(AgentId neighbour);
  };

  void attach(AgentId agent, AgentId neighbour) {
    std::array<Link, 2>& own = record(agent).links;
    if (own[0].neighbour == no_agent) {
      own[0].neighbour = neighbour;
      ++degree_one_;
    } else if (own[1].neighbour == no_agent && own[0].neighbour != hub_marker) {
      own[1].neighbour = neighbour;
      --degree_one_;
      ++degree_two_;
    } else {
      attach_to_hub(own, neighbour);
    }
  }
  void attach_to_hub(std::array<Link, 2>& own, AgentId neighbour);
  void detach(AgentId agent, AgentId neighbour);
  [[noreturn]] static void refuse_agent();
  [[noreturn]] static void refuse_edge();

  BigArray<Record> records_;
  AgentId first_vacant_ = no_agent;
  std::vector<Hub> hubs_;
  std::vector<std::uint32_t> vacant_hubs_;
  std::uint64_t edges_ = 0, degree_one_ = 0, degree_two_ = 0, version_ = 0;
};

}  // namespace popjit::runtime
