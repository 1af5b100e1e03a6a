// Classes are solved one by one, each after those that it leads to. Most have a single node. The
// others are a sparse linear system, whose solution is refined until it stops moving.

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseLU>
#include <cmath>

#include "popjit/verify/chain.hpp"

namespace popjit::verify {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

/// Factors fill in badly, so a large system gets them only if iteration fails.
constexpr std::size_t most_nodes_factored_at_once = 400, most_nodes_factored = 200'000;
constexpr int most_refinements = 8;
constexpr double settled = 1e-11;

class ClassSolver {
 public:
  ClassSolver(const Chain& chain, std::vector<double>& values, double per_interaction)
      : chain_(chain), values_(values), per_interaction_(per_interaction) {}

  bool solve(std::span<const std::uint32_t> members) {
    if (members.size() == 1) {
      if (std::isnan(values_[members[0]])) solve_alone(members[0]);
      return true;
    }
    nodes_.clear();
    for (const std::uint32_t node : members) {
      if (std::isnan(values_[node])) nodes_.push_back(node);
    }
    if (nodes_.empty()) return true;

    const Matrix matrix = system();
    if (nodes_.size() > most_nodes_factored_at_once) {
      Eigen::BiCGSTAB<Matrix, Eigen::IdentityPreconditioner> iteration(matrix);
      iteration.setTolerance(1e-7).setMaxIterations(nodes_.size() > most_nodes_factored ? 10'000
                                                                                        : 300);
      if (refine(iteration)) return true;
    }
    if (nodes_.size() > most_nodes_factored) return false;
    Eigen::SparseLU<Matrix> factors(matrix);
    return factors.info() == Eigen::Success && refine(factors);
  }

 private:
  void solve_alone(std::uint32_t node) {
    double sum = per_interaction_;
    chain_.for_each_link(node, [&](std::uint32_t target, double chance) {
      if (target != node) sum += chance * values_[target];
    });
    values_[node] = sum / chance_of_leaving(node);
  }

  double chance_of_leaving(std::uint32_t node) const {
    double sum = 0;
    chain_.for_each_link(
        node, [&](std::uint32_t target, double chance) { sum += target == node ? 0 : chance; });
    return sum;
  }

  /// From differences of values, which keep their digits however rarely the class is left.
  double residual(std::uint32_t node) const {
    long double sum = per_interaction_;
    chain_.for_each_link(node, [&](std::uint32_t target, double chance) {
      sum += chance * (static_cast<long double>(values_[target]) - values_[node]);
    });
    return static_cast<double>(sum) / chance_of_leaving(node);
  }

  /// One less the chances of where a node goes when it leaves.
  Matrix system() {
    row_of_.resize(chain_.size(), -1);
    const auto size = static_cast<int>(nodes_.size());
    for (int row = 0; row < size; ++row) row_of_[nodes_[static_cast<std::size_t>(row)]] = row;
    std::vector<Eigen::Triplet<double>> entries;
    for (const std::uint32_t node : nodes_) {
      const double leaving = chance_of_leaving(node);
      entries.emplace_back(row_of_[node], row_of_[node], 1);
      chain_.for_each_link(node, [&](std::uint32_t target, double chance) {
        if (target != node && row_of_[target] >= 0)
          entries.emplace_back(row_of_[node], row_of_[target], -chance / leaving);
      });
    }
    for (const std::uint32_t node : nodes_) row_of_[node] = -1;
    Matrix matrix(size, size);
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  }

  template <class Solver>
  bool refine(const Solver& solver) {
    for (const std::uint32_t node : nodes_) values_[node] = 0;
    Eigen::VectorXd residuals(nodes_.size());
    for (int round = 0; round < most_refinements; ++round) {
      Eigen::Index row = 0;
      for (const std::uint32_t node : nodes_) residuals[row++] = residual(node);
      const Eigen::VectorXd step = solver.solve(residuals);
      if (solver.info() != Eigen::Success || !step.allFinite()) return false;
      double largest = 0;
      row = 0;
      for (const std::uint32_t node : nodes_)
        largest = std::max(largest, values_[node] += step[row++]);
      if (step.lpNorm<Eigen::Infinity>() <= settled * largest) return true;
    }
    return false;
  }

  const Chain& chain_;
  std::vector<double>& values_;
  double per_interaction_;
  /// The nodes of the class in hand whose values are not given.
  std::vector<std::uint32_t> nodes_;
  std::vector<int> row_of_;
};

}  // namespace

std::optional<double> solve(const Chain& chain, const Classes& classes, std::vector<double> values,
                            double per_interaction) {
  ClassSolver solver(chain, values, per_interaction);
  for (std::uint32_t number = 0; number < classes.size(); ++number) {
    if (!solver.solve(classes.members(number))) return {};
  }
  return values[0];
}

}  // namespace popjit::verify
