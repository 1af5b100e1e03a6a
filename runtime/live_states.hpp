#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "popjit/runtime/model.hpp"

namespace popjit::runtime {

inline constexpr std::size_t max_live_states_with_edges = 8192;
inline constexpr std::size_t max_reacting_state_pairs = std::size_t{1} << 28;

/// The states that agents are in, each in a row, and the weight of the ordered pairs of agents
/// that have no edge and whose states react. `Weight` holds n(n-1).
///
/// A row's weight is count · reach - blocked, and `total()` is their sum.
template <class Weight>
class LiveStates {
 public:
  using RowId = std::uint32_t;
  static constexpr RowId no_row = std::numeric_limits<RowId>::max();

  struct Row {
    std::uint64_t count = 0;
    /// The other agents in the partner rows, as one agent of this row sees them.
    std::uint64_t reach = 0;
    /// The edges from this row into its partner rows.
    std::uint64_t blocked = 0;
    /// The rows with which this one reacts when there is no edge.
    std::vector<RowId> partners;
    StateId state{};
  };

  /// For an ordered pair of rows, in a protocol with edges.
  struct Cell {
    /// Ordered pairs with an edge. Counted only if the rows react without one.
    std::uint32_t connected = 0;
    bool reacts_unconnected = false, reacts_connected = false;
  };

  explicit LiveStates(Model& model) : model_(model) {}

  const std::vector<Row>& rows() const { return rows_; }
  Weight total() const { return total_; }
  const Cell& cell(RowId one, RowId other) const { return cells_[one * stride_ + other]; }
  std::uint64_t take_visits() { return std::exchange(visits_, 0); }

  /// For a state that some agent is in.
  RowId row_of(StateId state) const { return row_of_[index(state)]; }
  RowId find_or_add(StateId state) {
    if (index(state) < row_of_.size() && row_of(state) != no_row) [[likely]]
      return row_of(state);
    return add_row(state);
  }

  void add_agents(RowId row, std::uint64_t agents) {
    shift(row, static_cast<std::int64_t>(agents));
    total_ = 0;
    for (const Row& each : rows_) total_ += weight(each);
  }
  void add_agent(RowId row) {
    shift(row, 1);
    total_ += 2 * Weight{rows_[row].reach};
  }
  void remove_agent(RowId row) {
    total_ -= 2 * Weight{rows_[row].reach};
    shift(row, -1);
  }

  /// Counts one edge more (+1) or fewer (-1) between two rows.
  void count_edge(RowId one, RowId other, int change) {
    if (!cell(one, other).reacts_unconnected) return;
    for (const auto& [from, to] : {std::pair(one, other), std::pair(other, one)}) {
      cells_[from * stride_ + to].connected += static_cast<std::uint32_t>(change);
      rows_[from].blocked += static_cast<std::uint64_t>(change);
      if (!groups_.empty()) groups_[from / group_size] -= static_cast<Weight>(change);
    }
    total_ -= static_cast<Weight>(2 * change);
  }

  /// The rows of the initiator and the responder of pair number `rank`, below `total()`.
  std::pair<RowId, RowId> select(Weight rank) const {
    RowId first = 0;
    if (!groups_.empty()) {
      for (; rank >= groups_[first / group_size]; first += group_size)
        rank -= groups_[first / group_size];
    }
    for (; rank >= weight(rows_[first]); ++first) rank -= weight(rows_[first]);
    const Row& row = rows_[first];
    for (const RowId* second = row.partners.data();; ++second) {
      Weight pairs = Weight{row.count} * (rows_[*second].count - (*second == first ? 1 : 0));
      if (row.blocked != 0) pairs -= cell(first, *second).connected;
      if (rank < pairs) return {first, *second};
      rank -= pairs;
    }
  }

  /// Drops the empty rows. Returns each old row's new number, or `no_row`.
  std::vector<RowId> sweep() {
    std::vector<RowId> renumbered(rows_.size(), no_row);
    std::vector<Row> kept;
    for (RowId row = 0; row < rows_.size(); ++row) {
      if (rows_[row].count != 0) renumbered[row] = static_cast<RowId>(kept.size());
      row_of_[index(rows_[row].state)] = renumbered[row];
      if (rows_[row].count != 0) kept.push_back(std::move(rows_[row]));
    }
    partner_entries_ = 0;
    for (Row& row : kept) {
      for (RowId& partner : row.partners) partner = renumbered[partner];
      std::erase(row.partners, no_row);
      partner_entries_ += row.partners.size();
    }
    // Cells only move towards the front, so none is overwritten before it is read.
    for (RowId one = 0; model_.uses_edges && one < rows_.size(); ++one) {
      for (RowId other = 0; renumbered[one] != no_row && other < rows_.size(); ++other) {
        if (renumbered[other] == no_row) continue;
        cells_[renumbered[one] * stride_ + renumbered[other]] = cell(one, other);
      }
    }
    rows_ = std::move(kept);
    regroup();
    return renumbered;
  }

 private:
  /// Above this many rows, sums over groups of rows shorten the search for one.
  static constexpr RowId most_ungrouped_rows = 48;
  static constexpr RowId group_size = 32;

  static Weight weight(const Row& row) { return Weight{row.count} * row.reach - row.blocked; }

  void shift(RowId row, std::int64_t agents) {
    Row& own = rows_[row];
    const auto change = static_cast<std::uint64_t>(agents);
    own.count += change;
    for (const RowId partner : own.partners) rows_[partner].reach += change;
    visits_ += own.partners.size();
    if (groups_.empty()) return;
    // The reach of an empty row that reacts with itself is -1, hence the signed step.
    const auto wide_change = static_cast<Weight>(agents);
    std::uint64_t old_reach = own.reach;
    for (const RowId partner : own.partners) {
      groups_[partner / group_size] += wide_change * rows_[partner].count;
      if (partner == row) old_reach -= change;
    }
    groups_[row / group_size] +=
        wide_change * static_cast<Weight>(static_cast<std::int64_t>(old_reach));
  }

  RowId add_row(StateId state) {
    const auto added = static_cast<RowId>(rows_.size());
    if (model_.uses_edges && added == stride_) widen_cells();
    if (index(state) >= row_of_.size()) row_of_.resize(model_.state_count(), no_row);
    row_of_[index(state)] = added;
    rows_.push_back({0, 0, 0, {}, state});
    for (RowId other = 0; other <= added; ++other) {
      const bool reacts = model_.reacts({state, rows_[other].state, false});
      if (model_.uses_edges) {
        cells_[added * stride_ + other] = cells_[other * stride_ + added] = {
            0, reacts, model_.reacts({state, rows_[other].state, true})};
      }
      if (!reacts) continue;
      rows_[added].partners.push_back(other);
      rows_[added].reach += rows_[other].count - (other == added ? 1 : 0);
      if (other != added) rows_[other].partners.push_back(added);
    }
    visits_ += 4 * rows_.size();
    partner_entries_ += 2 * rows_[added].partners.size();
    if (partner_entries_ > max_reacting_state_pairs) {
      throw LimitExceeded("the skip engine holds at most " +
                          std::to_string(max_reacting_state_pairs) +
                          " pairs of live states that react");
    }
    regroup();
    return added;
  }

  void widen_cells() {
    if (stride_ == max_live_states_with_edges) {
      throw LimitExceeded("with edges, the skip engine holds at most " + std::to_string(stride_) +
                          " live states");
    }
    const std::size_t wider = std::max<std::size_t>(8, 2 * stride_);
    std::vector<Cell> cells(wider * wider);
    for (std::size_t row = 0; row < stride_; ++row) {
      std::copy_n(&cells_[row * stride_], stride_, &cells[row * wider]);
    }
    cells_ = std::move(cells);
    stride_ = wider;
  }

  void regroup() {
    groups_.clear();
    if (rows_.size() <= most_ungrouped_rows) return;
    groups_.resize((rows_.size() + group_size - 1) / group_size);
    for (RowId row = 0; row < rows_.size(); ++row) groups_[row / group_size] += weight(rows_[row]);
  }

  Model& model_;
  std::vector<Row> rows_;
  std::vector<RowId> row_of_;
  std::vector<Weight> groups_;
  std::vector<Cell> cells_;
  std::size_t stride_ = 0;
  std::size_t partner_entries_ = 0;
  Weight total_ = 0;
  std::uint64_t visits_ = 0;
};

}  // namespace popjit::runtime
