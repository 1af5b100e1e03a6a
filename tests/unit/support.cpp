#include "support.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

namespace popjit::test {

Protocol compile(const std::string& text, const CompileOptions& options) {
  return Protocol({"test.pp", text}, options);
}

Protocol load(const std::string& path, const CompileOptions& options) {
  return Protocol(SourceText::read(POPJIT_ROOT "/protocols/" + path), options);
}

std::vector<Engine> engines_for(const Protocol& protocol) {
  std::vector<Engine> engines = {Engine::step, Engine::skip, Engine::automatic};
  if (!protocol.summary().uses_edges) engines.push_back(Engine::batch);
  return engines;
}

RunOptions trials(std::uint64_t count, std::uint64_t n, Engine engine) {
  RunOptions options;
  options.n = n;
  options.trials = count;
  options.engine = engine;
  options.seed = 2024;
  options.jobs = 1;
  return options;
}

std::uint64_t count_of(const Sample& sample, const std::string& state) {
  for (const auto& [name, count] : sample.counts) {
    if (name == state) return count;
  }
  return 0;
}

std::vector<std::string> transitions(const Protocol& protocol) {
  const auto side = [](const Transition::Side& pair) {
    return fmt::format("{} {} {:d}", pair.initiator, pair.responder, pair.connected);
  };
  std::vector<std::string> all;
  protocol.for_each_transition([&](const Transition& one) {
    all.push_back(fmt::format("{} > {}", side(one.before), side(one.after)));
  });
  return all;
}

double Mean::deviations_from(Mean other) const {
  const double gap = std::abs(value - other.value);
  return gap < 1e-9 ? 0 : gap / std::hypot(error, other.error);
}

Mean mean_of(const std::vector<double>& values) {
  const auto size = static_cast<double>(values.size());
  double sum = 0;
  for (const double value : values) sum += value;
  const double mean = sum / size;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, std::sqrt(squares / (size - 1) / size)};
}

Mean mean_of(const std::vector<Result>& results,
             const std::function<double(const Result&)>& figure) {
  std::vector<double> values;
  values.reserve(results.size());
  for (const Result& result : results) values.push_back(figure(result));
  return mean_of(values);
}

Mean mean_interactions(const std::vector<Result>& results) {
  return mean_of(results,
                 [](const Result& result) { return static_cast<double>(result.interactions); });
}

double deviations(const Tally& seen, const Law& law) {
  double total = 0;
  for (const auto& [outcome, count] : seen) {
    if (!law.contains(outcome)) return std::numeric_limits<double>::infinity();
    total += static_cast<double>(count);
  }
  // Neighbours are pooled until each cell expects enough for the statistic to have its law.
  constexpr double least_expected = 20;
  double statistic = 0;
  double cells = 0;
  double expected = 0;
  double observed = 0;
  double left = total;
  for (const auto& [outcome, chance] : law) {
    const auto count = seen.find(outcome);
    observed += count == seen.end() ? 0 : static_cast<double>(count->second);
    expected += chance * total;
    left -= chance * total;
    const bool is_last = outcome == law.rbegin()->first;
    if (!is_last && (expected < least_expected || left < least_expected)) continue;
    statistic += (observed - expected) * (observed - expected) / expected;
    ++cells;
    expected = observed = 0;
  }
  if (cells < 2) return 0;
  // Wilson and Hilferty's cube root.
  const double variance = 2 / (9 * (cells - 1));
  return (std::cbrt(statistic / (cells - 1)) - 1 + variance) / std::sqrt(variance);
}

}  // namespace popjit::test
