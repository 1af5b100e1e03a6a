// Mistakes that other simulators have shipped.

#include <cmath>

#include "support.hpp"

namespace popjit::test {

TEST_CASE("an election falls silent at one leader") {
  const Protocol protocol = compile("L + L -> L + F\ninit L: n");
  for (const Engine engine : engines_for(protocol)) {
    for (const Result& result : protocol.run(trials(50, 20, engine))) {
      CHECK(result.stop == Stop::silent);
      CHECK_EQ(count_of(result, "L"), 1);
    }
  }
}

TEST_CASE(
    "a rule on an edge between equals changes each end half the time, at the rate of one edge") {
  // The marker M hangs on one end, to tell the two apart. That takes three interactions of
  // one pair each, and the rule under test a fourth.
  const Protocol protocol = compile(R"(
      M + X + 0 -> N + Y + 1
      Y + Z + 0 -> V + W + 1
      V + W + 1 -> A + A + 1
      A + A + 1 -> A + B + 1
      init M: 1, X: 1, Z: 1, F: rest)");
  for (const Engine engine : engines_for(protocol)) {
    std::vector<double> times;
    std::vector<double> marked_end_changed;
    RunObserver observer;
    observer.on_result = [&](const Result& result) {
      times.push_back(static_cast<double>(result.interactions));
    };
    observer.on_graph = [&](const Graph& graph) {
      std::vector<std::string> states;
      graph.for_each_state([&](std::string_view state) { states.emplace_back(state); });
      graph.for_each_edge([&](std::uint64_t one, std::uint64_t other) {
        if (states[one] != "N" && states[other] != "N") return;
        marked_end_changed.push_back(states[one] == "B" || states[other] == "B" ? 1 : 0);
      });
    };
    protocol.run(trials(5000, 6, engine), observer);
    CHECK_LT(mean_of(marked_end_changed).deviations_from({0.5}), allowed_deviations);
    CHECK_LT(mean_of(times).deviations_from({4 * 15}), allowed_deviations);
    CHECK_GT(mean_of(times).deviations_from({3.5 * 15}), allowed_deviations);  // At twice the rate.
  }
}

TEST_CASE("one enabled pair among 100,000 agents still fires") {
  const Protocol protocol = compile("A + B -> C + C\ninit A: 1, B: 1, F: rest");
  const std::vector<Result> results = protocol.run(trials(2000, 100'000));
  for (const Result& result : results) CHECK_EQ(count_of(result, "C"), 2);
  CHECK_LT(mean_interactions(results).deviations_from({1e5 * 99'999 / 2}), allowed_deviations);

  RunOptions stepping = trials(1, 100'000, Engine::step);
  stepping.interactions = 3'000'000;
  CHECK(protocol.run(stepping).front().stop == Stop::limit);  // Long quiet is not silence.
}

TEST_CASE("nothing happens after the time limit") {
  const Protocol protocol = compile("A + B -> C + C\ninit A: 1, B: 1, F: rest");
  for (const Engine engine : engines_for(protocol)) {
    RunOptions options = trials(5000, 10, engine);
    options.time = Time::parse("0.3");
    const std::vector<Result> results = protocol.run(options);
    for (const Result& result : results) {
      CHECK((result.stop == Stop::limit ? result.interactions == 3 : result.interactions <= 3));
    }
    const Mean fired =
        mean_of(results, [](const Result& result) { return count_of(result, "C") == 2 ? 1 : 0; });
    CHECK_LT(fired.deviations_from({1 - std::pow(44.0 / 45, 3)}), allowed_deviations);
  }
}

TEST_CASE("trace times strictly increase, and end with the result") {
  const Protocol protocol = load("paper/epidemic.pp");
  for (const Engine engine : engines_for(protocol)) {
    for (const char* every : {"0.001", "0.05", "0.13", "1", "1e9"}) {
      RunOptions options = trials(20, 20, engine);
      options.every = Time::parse(every);
      options.time = Time::parse("3");
      std::vector<Interactions> times;
      RunObserver observer;
      observer.on_sample = [&](const Sample& sample) {
        CHECK((times.empty() ? sample.interactions == 0 : sample.interactions > times.back()));
        times.push_back(sample.interactions);
      };
      observer.on_result = [&](const Result& result) {
        CHECK(times.back() == result.interactions);
        times.clear();
      };
      protocol.run(options, observer);
    }
  }
}

TEST_CASE("a rule fires that only another rule's product enables") {
  const Protocol protocol = compile("A + A -> B + F\nB + F -> C + C\ninit A: 2");
  for (const Engine engine : engines_for(protocol)) {
    CHECK_EQ(count_of(protocol.run(trials(1, 2, engine)).front(), "C"), 2);
  }
}

TEST_CASE("a file with no rules reports its counts") {
  const Protocol protocol = compile("init A: 3, B: rest");
  for (const Engine engine : engines_for(protocol)) {
    const Result result = protocol.run(trials(1, 10, engine)).front();
    CHECK(result.stop == Stop::silent);
    CHECK(result.interactions == 0);
    CHECK_EQ(count_of(result, "A"), 3);
    CHECK_EQ(count_of(result, "B"), 7);
  }
}

TEST_CASE("a condition stops a run at the first interaction after which it holds") {
  for (const Engine engine : engines_for(load("paper/epidemic.pp"))) {
    const auto run = [&](const char* path, const char* until, std::uint64_t n) {
      CompileOptions options;
      options.until = until;
      const Result result = load(path, options).run(trials(1, n, engine)).front();
      CHECK(result.stop == Stop::until);
      return result;
    };
    CHECK_EQ(count_of(run("paper/epidemic.pp", "count(I) >= 1234", 5000), "I"), 1234);
    CHECK_EQ(count_of(run("paper/epidemic.pp", "count(I) >= 70000", 3'000'000), "I"), 70'000);
    CHECK(run("paper/epidemic.pp", "count(I) > 0", 50).interactions == 0);
    if (engine == Engine::batch) continue;
    CHECK_EQ(run("paper/spanning_line.pp", "edges > 700", 2000).edges, 701);
    CHECK_EQ(run("paper/spanning_line_backup.pp", "line", 12).edges, 11);
    CHECK_EQ(run("paper/matching_clock.pp", "matching", 41).edges, 20);
  }
}

}  // namespace popjit::test
