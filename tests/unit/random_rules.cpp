#include "random_rules.hpp"

#include <fmt/core.h>

#include <random>
#include <vector>

namespace popjit::test {
namespace {

/// Braced lists fix the order in which the parts are drawn, which a call's arguments would not.
std::string join(std::initializer_list<std::string> parts) {
  std::string text;
  for (const std::string& part : parts) text += part;
  return text;
}

class Writer {
 public:
  explicit Writer(std::uint64_t seed) : random_(seed) {}

  std::string rule() {
    bound_.clear();
    const std::string left = join({pattern(2, true), " + ", pattern(2, true)});
    const std::string edge = pick({"", "", " + 0", " + 1", " + _", " + e"});
    if (edge == " + e") bound_.emplace_back("e");
    return join({pick({"", "", "ordered "}), left, edge, " -> ", result(), " + ", result(),
                 edge.empty() ? "" : " + " + pick({"0", "1", "_", "(" + number(1) + " % 3)"}),
                 below(2) == 0 ? " if " + condition(2) : "", "\n"});
  }

 private:
  std::size_t below(std::size_t bound) { return random_() % bound; }
  std::string pick(const std::vector<std::string>& choices) {
    return choices[below(choices.size())];
  }

  std::string number(int depth) {
    if (depth == 0) {
      if (!bound_.empty() && below(4) != 0) return pick(bound_);
      return pick({"0", "1", "2", "3", "(-1)", "(-2)", "huge", "(-huge - 1)"});
    }
    switch (below(8)) {
      case 0: return join({pick({"abs(", "log2(", "(-"}), number(depth - 1), ")"});
      case 1: return join({pick({"min(", "max("}), number(depth - 1), ", ", number(0), ")"});
      case 2: return join({"word[", number(depth - 1), "]"});
      case 3:
        return join({"(if ", condition(0), " then ", number(depth - 1), " else ", number(0), ")"});
      default:
        return join({"(", number(depth - 1), pick({" + ", " - ", " * ", " / ", " % ", " ^ "}),
                     number(depth - 1), ")"});
    }
  }

  std::string condition(int depth) {
    if (depth > 0 && below(2) == 0) {
      return join({pick({"(", "not ("}), condition(depth - 1), pick({" and ", " or "}),
                   condition(depth - 1), ")"});
    }
    if (below(4) == 0) return join({state(1), pick({" == ", " != "}), state(1)});
    return join({number(depth), pick({" < ", " <= ", " > ", " >= ", " == ", " != "}), number(0)});
  }

  std::string state(int depth) {
    if (depth > 0 && below(3) == 0) return join({"<", state(depth - 1), ", ", state(0), ">"});
    return below(3) == 0 ? pick({"A", "B"}) : join({"(", number(static_cast<int>(below(2))), ")"});
  }

  std::string result() { return below(4) == 0 ? "_" : state(2); }

  std::string pattern(int depth, bool may_bind) {
    const std::size_t kind = below(12);
    if (kind < 5 && may_bind) return bound_.emplace_back(pick({"i", "i", "j", "j", "s"}));
    if (kind == 5) return "_";
    if (kind == 6 && depth > 0) return join({pattern(depth - 1, false), "|", pattern(0, false)});
    if (kind < 9 && depth > 0)
      return join({"<", pattern(depth - 1, may_bind), ", ", pattern(0, may_bind), ">"});
    return state(0);
  }

  std::mt19937_64 random_;
  std::vector<std::string> bound_;
};

}  // namespace

std::string random_rules(std::uint64_t seed, int rules) {
  std::string text =
      "param huge = 9223372036854775807\nparam word = \"2019\"\n"
      "var i, j in -1..3\nvar e in 0..1\nvar s in {A, 1, 2, <A, 0>}\n";
  Writer writer(seed);
  for (int rule = 0; rule < rules; ++rule) text += writer.rule();
  return text;
}

}  // namespace popjit::test
