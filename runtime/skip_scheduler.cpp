// Why `skip` is exact.
//
// Call an ordered pair of agents a candidate if it changes something in this order or in the
// other. While nothing changes, each interaction hits one of the W candidates with the same chance
// W / n(n-1), independently. So the wait for the next hit is geometric, and the pair that is hit is
// uniform among the candidates. We draw those two and play that one interaction; all that were
// skipped would have changed nothing. W is 0 exactly when the configuration is silent.
//
// A candidate with an edge is an end of one of the active edges, which are kept in a list. For
// those without, LiveStates picks the two states by their exact number of unconnected pairs; we
// then draw agents from those states until two are not connected, which leaves them uniform.

#include <algorithm>
#include <limits>

#include "popjit/runtime/geometric.hpp"
#include "popjit/runtime/live_states.hpp"
#include "popjit/runtime/scheduler.hpp"

namespace popjit::runtime {
namespace {

constexpr std::uint64_t hits_per_slice = 256;

template <class Weight>
class SkipScheduler final : public Scheduler {
 public:
  explicit SkipScheduler(Trial& trial)
      : trial_(trial),
        model_(trial.model),
        network_(trial.configuration.network),
        live_(trial.model),
        all_pairs_(Weight{trial.configuration.n} * (trial.configuration.n - 1)),
        slice_start_(trial.now) {
    const std::vector<std::uint64_t>& counts = trial.configuration.counts;
    for (std::uint32_t state = 0; state < counts.size(); ++state) {
      if (counts[state] != 0) live_.add_agents(row_for(StateId{state}), counts[state]);
    }
    network_.for_each_agent([&](AgentId agent) { adopt(agent); });
    rows_after_sweep_ = live_.rows().size();
  }

  Turn play(Interactions limit) override {
    const double per_pair = 1 / static_cast<double>(all_pairs_);
    for (; slice_.changes < hits_per_slice; ++slice_.changes) {
      const Weight candidates = this->candidates();
      if (candidates == 0) return {Stop::silent, {}};
      if (next_hit_ <= trial_.now) {
        const double chance =
            candidates == all_pairs_ ? 1 : static_cast<double>(candidates) * per_pair;
        next_hit_ = trial_.now + waits_.draw(chance, trial_.random);
      }
      if (next_hit_ > limit) {
        trial_.now = limit;
        return {};
      }
      trial_.now = next_hit_;
      if (hit(trial_.random.below(candidates)) && trial_.watch.holds()) return {Stop::until, {}};
    }
    return {{}, finish_slice()};
  }

  bool is_silent() override { return candidates() == 0; }

  void publish() override {
    std::vector<std::uint64_t>& counts = trial_.configuration.counts;
    counts.assign(model_.state_count(), 0);
    for (const auto& row : live_.rows()) counts[index(row.state)] = row.count;
  }

 private:
  using RowId = typename LiveStates<Weight>::RowId;

  /// `lower` has the smaller identity, and its link holds the edge's place in the list.
  struct Edge {
    AgentId lower, higher;
  };

  /// The agents of a row that have edges. Kept only if they can ever be picked by their state.
  struct Members {
    BigArray<AgentId> agents;
    bool kept = false;
  };

  /// One of the two agents of an interaction. It has no identity if it has no edge.
  struct Party {
    AgentId agent = no_agent;
    RowId from = 0, to = 0;
  };

  Weight candidates() const { return live_.total() + 2 * Weight{active_.size()}; }

  RowId row_for(StateId state) {
    const RowId row = live_.find_or_add(state);
    if (row == members_.size()) [[unlikely]] {
      members_.push_back({{}, model_.table == nullptr || model_.table->reacts_unconnected(state)});
    }
    return row;
  }

  RowId row_of(AgentId agent) const { return live_.row_of(network_.record(agent).state); }

  void adopt(AgentId agent) {
    if (network_.links(agent).empty()) {
      network_.release(agent);
      return;
    }
    enlist(agent, row_of(agent));
    for (const Link& link : network_.links(agent)) {
      if (agent < link.neighbour)
        count_edge(agent, link.neighbour, row_of(agent), row_of(link.neighbour));
    }
  }

  /// Plays candidate number `rank`, and returns whether it changed anything.
  bool hit(Weight rank) {
    Party initiator;
    Party responder;
    const bool connected = rank >= live_.total();
    if (connected) {
      const auto end = static_cast<std::size_t>(rank - live_.total());
      const Edge edge = active_[end / 2];
      initiator.agent = end % 2 == 0 ? edge.lower : edge.higher;
      responder.agent = end % 2 == 0 ? edge.higher : edge.lower;
      initiator.from = row_of(initiator.agent);
      responder.from = row_of(responder.agent);
    } else {
      std::tie(initiator.from, responder.from) = live_.select(rank);
    }
    const Pair before{live_.rows()[initiator.from].state, live_.rows()[responder.from].state,
                      connected};
    const Pair after = model_.outcome(before);
    if (after == before) return false;

    initiator.to = row_for(after.initiator);
    responder.to = row_for(after.responder);
    if (model_.uses_edges) {
      if (!connected) pick_unconnected(initiator, responder, after.connected);
      update_network(initiator, responder, connected, after.connected);
    }
    update_counts(initiator, responder);
    trial_.watch.note_change(before, after);
    trial_.last_change = trial_.now;
    return true;
  }

  void update_counts(const Party& one, const Party& other) {
    if (one.to == other.from) {
      move_count(one.from, other.to);
    } else if (other.to == one.from) {
      move_count(other.from, one.to);
    } else {
      move_count(one.from, one.to);
      move_count(other.from, other.to);
    }
  }

  void move_count(RowId from, RowId to) {
    if (from == to) return;
    live_.remove_agent(from);
    live_.add_agent(to);
  }

  /// The agents of a row are numbered with those that have edges first.
  AgentId agent_at(RowId row, std::uint64_t position) const {
    const BigArray<AgentId>& agents = members_[row].agents;
    return position < agents.size() ? agents[position] : no_agent;
  }

  void pick_unconnected(Party& one, Party& other, bool will_connect) {
    const bool may_be_connected = live_.cell(one.from, other.from).connected != 0;
    const bool same_row = one.from == other.from;
    // Who an agent is matters only if it changes, and finding out costs a cache miss.
    const bool needs_both = may_be_connected || will_connect;
    do {
      const std::uint64_t first = trial_.random.below(live_.rows()[one.from].count);
      std::uint64_t second =
          trial_.random.below(live_.rows()[other.from].count - (same_row ? 1 : 0));
      if (same_row && second >= first) ++second;
      if (needs_both || one.from != one.to) one.agent = agent_at(one.from, first);
      if (needs_both || other.from != other.to) other.agent = agent_at(other.from, second);
      ++slice_.link_visits;
    } while (may_be_connected && are_connected(one, other));
  }

  bool are_connected(const Party& one, const Party& other) {
    if (one.agent == no_agent || other.agent == no_agent) return false;
    // Looks from the agent whose record is needed anyway.
    return (one.from != one.to ? network_.find(one.agent, other.agent)
                               : network_.find(other.agent, one.agent)) != nullptr;
  }

  void update_network(Party& one, Party& other, bool was_connected, bool is_connected) {
    if (was_connected && is_connected) {
      recount_edge(one.agent, other.agent, one.from, other.from, one.to, other.to);
    } else if (was_connected) {
      live_.count_edge(one.from, other.from, -1);
      deactivate(one.agent, other.agent);
      network_.disconnect(one.agent, other.agent);
    }
    move_agent(one, other.agent);
    move_agent(other, one.agent);
    if (was_connected == is_connected) return;
    for (Party* party : {&one, &other}) {
      if (party->agent == no_agent) {
        party->agent = network_.add(live_.rows()[party->to].state);
        enlist(party->agent, party->to);
      } else if (was_connected && network_.links(party->agent).empty()) {
        delist(party->agent, party->to);
        network_.release(party->agent);
      }
    }
    if (is_connected) {
      network_.connect(one.agent, other.agent);
      count_edge(one.agent, other.agent, one.to, other.to);
    }
  }

  /// Changes an agent's state, and with it all its edges but the one to `partner`.
  void move_agent(const Party& party, AgentId partner) {
    if (party.agent == no_agent || party.from == party.to) return;
    delist(party.agent, party.from);
    enlist(party.agent, party.to);
    network_.record(party.agent).state = live_.rows()[party.to].state;
    const std::span<const Link> links = network_.links(party.agent);
    for (const Link& link : links) {
      if (link.neighbour == partner) continue;
      const RowId far = row_of(link.neighbour);
      recount_edge(party.agent, link.neighbour, party.from, far, party.to, far);
    }
    slice_.link_visits += links.size();
  }

  void count_edge(AgentId one, AgentId other, RowId one_row, RowId other_row) {
    live_.count_edge(one_row, other_row, +1);
    if (live_.cell(one_row, other_row).reacts_connected) activate(one, other);
  }

  void recount_edge(AgentId one, AgentId other, RowId one_from, RowId other_from, RowId one_to,
                    RowId other_to) {
    live_.count_edge(one_from, other_from, -1);
    live_.count_edge(one_to, other_to, +1);
    const bool is_active = live_.cell(one_to, other_to).reacts_connected;
    if (live_.cell(one_from, other_from).reacts_connected == is_active) return;
    if (is_active) {
      activate(one, other);
    } else {
      deactivate(one, other);
    }
  }

  std::uint32_t& place_of(Edge edge) { return network_.find(edge.lower, edge.higher)->slot; }

  void activate(AgentId one, AgentId other) {
    const Edge edge{std::min(one, other), std::max(one, other)};
    place_of(edge) = static_cast<std::uint32_t>(active_.size());
    active_.push_back(edge);
  }

  void deactivate(AgentId one, AgentId other) {
    const std::uint32_t place = place_of({std::min(one, other), std::max(one, other)});
    const Edge last = active_.pop_back();
    active_[place] = last;
    place_of(last) = place;
  }

  void enlist(AgentId agent, RowId row) {
    Members& members = members_[row];
    if (!members.kept) return;
    network_.record(agent).slot = static_cast<std::uint32_t>(members.agents.size());
    members.agents.push_back(agent);
  }

  void delist(AgentId agent, RowId row) {
    Members& members = members_[row];
    if (!members.kept) return;
    const std::uint32_t slot = network_.record(agent).slot;
    const AgentId last = members.agents.pop_back();
    members.agents[slot] = last;
    network_.record(last).slot = slot;
  }

  Slice finish_slice() {
    // States come and go by the moment, so an empty row is kept until sweeping is worth its cost.
    const std::size_t rows = live_.rows().size();
    hits_since_sweep_ += hits_per_slice;
    if (rows > 2 * rows_after_sweep_ + 64 || hits_since_sweep_ > 8192 + rows * rows) sweep();

    Slice slice = std::exchange(slice_, {});
    slice.interactions = trial_.now - std::exchange(slice_start_, trial_.now);
    slice.state_visits = live_.take_visits();
    slice.live_states = live_.rows().size();
    return slice;
  }

  void sweep() {
    const std::vector<RowId> renumbered = live_.sweep();
    for (std::size_t row = 0; row < renumbered.size(); ++row) {
      if (renumbered[row] < row) std::swap(members_[renumbered[row]], members_[row]);
    }
    rows_after_sweep_ = live_.rows().size();
    members_.resize(rows_after_sweep_);
    hits_since_sweep_ = 0;
  }

  Trial& trial_;
  Model& model_;
  Network& network_;
  LiveStates<Weight> live_;
  std::vector<Members> members_;
  /// The edges whose ends react.
  BigArray<Edge> active_;
  Weight all_pairs_;
  GeometricSampler waits_;
  /// Drawn already if it lies ahead.
  Interactions next_hit_ = 0;

  Slice slice_;
  Interactions slice_start_;
  std::size_t rows_after_sweep_ = 0;
  std::uint64_t hits_since_sweep_ = 0;
};

}  // namespace

std::unique_ptr<Scheduler> make_skip_scheduler(Trial& trial) {
  if (trial.configuration.n <= std::numeric_limits<std::uint32_t>::max()) {
    return std::make_unique<SkipScheduler<std::uint64_t>>(trial);
  }
  return std::make_unique<SkipScheduler<__uint128_t>>(trial);
}

}  // namespace popjit::runtime
