// Starting structures, and conditions on structure.

#include <fmt/core.h>

#include "support.hpp"

namespace popjit::test {
namespace {

std::int64_t figure_of(const std::string& init, const std::string& figure) {
  CompileOptions options;
  if (init.find("rest") != std::string::npos) options.n = 12;
  const Protocol protocol = compile(
      fmt::format("param word = \"0110\"\nvar a, b in 0..9\ninit {}\nobserve x = {}", init, figure),
      options);
  return std::get<std::int64_t>(protocol.run(RunOptions()).front().observed.at(0).second);
}

}  // namespace

TEST_CASE("structures have their shapes") {
  CHECK_EQ(figure_of("path(A for i in 1..5)", "if line then n else 0"), 5);
  CHECK_EQ(figure_of("ring(A, B for i in 1..3, C)", "if ring then count(B) else 0"), 3);
  CHECK_EQ(figure_of("star(C, P for i in 1..40)", "if star then paths(C, P) else 0"), 40);
  CHECK_EQ(figure_of("path(A, B): rest", "if matching then edges else 0"), 6);
  CHECK_EQ(figure_of("ring(A for i in 1..n/2), path(B, B): 2, path(C for i in 1..0), F: rest",
                     "edges * 10 + count(F)"),
           82);
}

TEST_CASE("paths are counted in each direction in which they match") {
  const std::string digits = "path(<word[i]> for i in 0..len(word)-1)";
  CHECK_EQ(figure_of(digits, "paths(0, 1)"), 2);
  CHECK_EQ(figure_of(digits, "paths(1, 1, 0)"), 2);
  CHECK_EQ(figure_of(digits, "paths(1, 1, 1)"), 0);
  CHECK_EQ(figure_of(digits, "paths(a, a)"), 2);
  CHECK_EQ(figure_of(digits, "paths(a, b, _ if a < b)"), 2);
  CHECK_EQ(figure_of(digits, "paths(word[i] for i in 0..3)"), 2);
  CHECK_EQ(figure_of(digits + ", 1: 3", "paths(1)"), 5);
  CHECK_EQ(figure_of("star(C, P for i in 1..30)", "paths(P, C, P)"), 30 * 29);
}

TEST_CASE("a repeat takes any number of agents, but none twice") {
  const std::string strands = "path(H, T), path(H, R, R, T), path(H, R, X, T), H: 1";
  CHECK_EQ(figure_of(strands, "paths(H, repeat(R), T)"), 2);
  CHECK_EQ(figure_of(strands, "paths(H, repeat(R))"), 4 + 3);
  CHECK_EQ(figure_of(strands, "paths(repeat(R), T)"), 3 + 2);
  CHECK_EQ(figure_of("ring(H, R for i in 1..6)", "paths(H, repeat(_))"), 1 + 2 * 6);
  CHECK_EQ(figure_of("path(H, R for i in 1..200000, T)", "paths(H, repeat(R), T)"), 1);
}

TEST_CASE("a condition on paths stops a run at the exact interaction") {
  CompileOptions options;
  options.until = "paths(T, R, R, R, H) == 1";
  const Protocol line = load("paper/spanning_line.pp", options);
  // No count changes here: only the place of the token.
  const Protocol token = compile(
      "var i in 0..9\n<i, x> + <i+1, o> + 1 -> <i, o> + <i+1, x> + 1\nscheduler edges\n"
      "init path(<j, if j == 0 then x else o> for j in 0..9)\nuntil paths(<_, x>, <7, o>, <8, o>) "
      "== 1");
  for (const Engine engine : engines_for(line)) {
    CHECK_EQ(line.run(trials(1, 2000, engine)).front().edges, 4);
    const std::vector<Result> results = token.run(trials(2000, 10, engine));
    CHECK_EQ(count_of(results.front(), "<6,x>"), 1);
    CHECK_LT(mean_interactions(results).deviations_from({6 * 9}), allowed_deviations);
  }
}

}  // namespace popjit::test
