// What the language means, by tables and figures that are written out here.

#include <fmt/core.h>

#include "support.hpp"

namespace popjit::test {
namespace {

using Lines = std::vector<std::string>;

Lines table(const std::string& text) { return transitions(compile(text)); }

std::int64_t value_of(const std::string& expression) {
  const Protocol protocol = compile("param word = \"0719\"\ninit A: 2\nobserve x = " + expression);
  return std::get<std::int64_t>(protocol.run(RunOptions()).front().observed.at(0).second);
}

}  // namespace

TEST_CASE("a rule applies in either order, unless it is ordered") {
  CHECK(table("A + B -> C + D") == Lines{"A B 0 > C D 0", "B A 0 > D C 0"});
  CHECK(table("ordered A + B -> C + D") == Lines{"A B 0 > C D 0"});
  CHECK(table("ordered A + B -> C + C\nordered B + A -> D + D") ==
        Lines{"A B 0 > C C 0", "B A 0 > D D 0"});
}

TEST_CASE("the agents are swapped only if the rule fails as written") {
  CHECK(table("L + L -> L + F") == Lines{"L L 0 > L F 0"});
  CHECK(table("var i, j in 0..1\n<i> + <j> -> <i> + <i> if i != j") ==
        Lines{"0 1 0 > 0 0 0", "1 0 0 > 1 1 0"});
  CHECK(table("var i, j in 0..1\n<i> + <j> -> <i> + <i> if i < j") ==
        Lines{"0 1 0 > 0 0 0", "1 0 0 > 0 0 0"});
}

TEST_CASE("a rule without an edge term applies under both flags and keeps them") {
  CHECK(table("A + A -> B + B\nB + B + 0 -> B + B + 1") ==
        Lines{"A A 0 > B B 0", "A A 1 > B B 1", "B B 0 > B B 1"});
  CHECK(table("var e in 0..1\nA + A + e -> A + A + (1-e)") ==
        Lines{"A A 0 > A A 1", "A A 1 > A A 0"});
}

TEST_CASE("rules that overlap and agree are fine") {
  CHECK(table("A + B -> A + A\nB + A -> A + A") == Lines{"A B 0 > A A 0", "B A 0 > A A 0"});
}

TEST_CASE("wildcards and alternatives keep what they matched") {
  CHECK(table("ordered <H|R, 0> + _ -> <R|H, 1> + _\ninit <H, 0>: 1, <T, 0>: 1") ==
        Lines{"<H,0> <H,0> 0 > <H,1> <H,0> 0", "<H,0> <H,1> 0 > <H,1> <H,1> 0",
              "<H,0> <T,0> 0 > <H,1> <T,0> 0"});
  CHECK(table("ordered <_, <_, a>> + F -> <_, <_, b>> + F\ninit <1, <2, a>>: 1, F: 1") ==
        Lines{"<1,<2,a>> F 0 > <1,<2,b>> F 0"});
}

TEST_CASE("a variable matches only its domain, and may be read before it is bound") {
  CHECK(table("var r in {H, R}\nordered r + F -> F + r\ninit H: 1, T: 1, F: 1") ==
        Lines{"H F 0 > F H 0"});
  CHECK(table("var i in 0..2\nordered <(i+1) % 3> + <i> -> X + X") ==
        Lines{"0 2 0 > X X 0", "1 0 0 > X X 0", "2 1 0 > X X 0"});
  CHECK(table("var i in 0..1\n<i> + <i> -> X + X") == Lines{"0 0 0 > X X 0", "1 1 0 > X X 0"});
}

TEST_CASE("a guard protects a pattern's arithmetic, and a pattern a guard's") {
  CHECK(table("var i in 0..1\nordered <i> + <1/i> -> X + X if i > 0") == Lines{"1 1 0 > X X 0"});
  CHECK(table("var i in 0..1\nordered <i> + <5*i> -> X + X if 1/i == 1\ninit <1>: 1, <5>: 1") ==
        Lines{"1 5 0 > X X 0"});
}

TEST_CASE("brackets around one value change nothing") {
  CHECK(table("<<a>> + (a) -> <3> + 3") == Lines{"a a 0 > 3 3 0"});
  CHECK(table("-1 + <-1> -> (0-2) + <if 1 > 0 then p else q>") == Lines{"-1 -1 0 > -2 p 0"});
}

TEST_CASE("common words are free for states, labels and parameters") {
  for (const char* word : {"line",  "end",   "max",  "start", "a",     "b",       "n",       "rest",
                           "init",  "goal",  "var",  "param", "until", "observe", "ordered", "in",
                           "count", "edges", "true", "l''",   "φ",     "iffy",    "e1"}) {
    CHECK(table(fmt::format("{0} + {0} -> {0} + Z", word)) ==
          Lines{fmt::format("{0} {0} 0 > {0} Z 0", word)});
    CHECK(table(fmt::format("{}: A + A -> A + Z", word)) == Lines{"A A 0 > A Z 0"});
  }
  const Protocol protocol = compile(
      "param line = 2\nparam max = max(line, 1)\nring + ring + 0 -> end + end + 1\ninit ring: max\n"
      "goal line and count(end) == line");
  CHECK(protocol.run(RunOptions()).front().goal.value_or(false));
}

TEST_CASE("a line goes on after an operator or a comma, and inside brackets") {
  CHECK(table("var i,\n  j in 0..\n 1\nr: <i,\n 0\n> + # why\n <j, 0> ->\n X + X if i == 1 and\n "
              "(j\n == 1)") == Lines{"<1,0> <1,0> 0 > X X 0"});
}

TEST_CASE("the order of statements does not matter, even to a seed") {
  const auto run = [](const char* text) {
    return compile(text).run(trials(1, 50)).front().interactions;
  };
  CHECK(run("param k = 2\nvar i in 0..k\nA + <i> -> A + <i+1>\nB + <0> -> A + <0>\ninit B: 2, <0>: "
            "rest") == run("init <0>: rest, B: 2\nB + <0> -> A + <0>\nA + <i> -> A + <i+1>\nvar i "
                           "in 0..k\nparam k = 2"));
}

TEST_CASE("arithmetic rounds down and has the usual precedence") {
  const std::vector<std::pair<const char*, std::int64_t>> cases = {
      {"-7 / 2", -4},
      {"7 / -2", -4},
      {"-7 % 3", 2},
      {"7 % -3", -2},
      {"2 + 3 * 4 ^ 2", 50},
      {"-2 ^ 2", -4},
      {"2 ^ 3 ^ 2", 512},
      {"10 - 3 - 2", 5},
      {"1_000 + 1e3 + 1.5e1", 2015},
      {"log2(1023)", 9},
      {"abs(-3) + min(1, 2) + max(1, 2)", 6},
      {"len(word) * word[1]", 28},
      {"if not 1 < 2 or 2 <= 2 and 3 != 3 then 1 else 0", 0},
      {"if n >= 2 then count(A) else 1 / 0", 2}};
  for (const auto& [expression, expected] : cases) CHECK_EQ(value_of(expression), expected);
}

TEST_CASE("init takes expressions, and parameters can be set and can read n") {
  CompileOptions options;
  options.n = 1000;
  options.parameters = {{"share", "51"}, {"word", "0011"}};
  const Protocol protocol = compile(
      "param share = 50\nparam word = \"1\"\nparam top = log2(n)\n"
      "init A: n * share / 100, <top, len(word), word[0]>: 1, B: rest, A: 1",
      options);
  CHECK_FALSE(protocol.summary().uniform);
  const Result result = protocol.run(RunOptions()).front();
  CHECK(result.counts == decltype(result.counts){{"A", 511}, {"B", 488}, {"<9,4,0>", 1}});
  CHECK_THROWS_WITH_AS(protocol.run(trials(1, 2000)), doctest::Contains("another n"), Error);
  CHECK(compile("init A: n * 51 / 100, B: rest").summary().uniform);
}

TEST_CASE("conflicts count only among states that can arise") {
  const std::string rules = "A + A -> A + B\nX + X -> A + A\nX + X -> B + B\n";
  CHECK_EQ(compile(rules + "init A: n").summary().states, 2);
  CHECK_THROWS_WITH_AS(compile(rules), doctest::Contains("[conflict]"), Error);
}

TEST_CASE("thousands of rules cost their number, not the square of their states") {
  std::string text = "init s0: n\n";
  for (int state = 0; state < 20'000; ++state)
    text += fmt::format("s{0} + s{0} -> s{1} + s{1}\n", state, state + 1);
  CompileOptions options;
  options.check_limit = 100'000;
  const Protocol protocol = compile(text, options);
  CHECK(protocol.summary().complete);
  CHECK_EQ(count_of(protocol.run(trials(1, 2)).front(), "s20000"), 2);
}

TEST_CASE("counts and times are read exactly") {
  for (const char* million : {"1000000", "1e6", "1_000_000", "10^6", "1000^2", "0.1E+7"}) {
    CHECK(parse_count(million) == 1'000'000);
  }
  for (const char* bad : {"", "1.5", "-1", "1e", "e6", "1,000", "1_", "1e39", "2^200", "1e-1"}) {
    CHECK_FALSE(parse_count(bad));
  }
  const auto interactions = [](const char* time, std::uint64_t n) {
    return Time::parse(time).value_or(Time()).interactions(n);
  };
  CHECK(interactions("0.29", 100) == 29);
  CHECK(interactions("0.999999999999999999999999999999", max_population) == max_population - 1);
  CHECK(interactions("1e300", 2) == max_interactions);
}

}  // namespace popjit::test
