#include "popjit/ir/init.hpp"

#include <fmt/format.h>

#include "popjit/ir/evaluator.hpp"
#include "popjit/ir/expression_lowering.hpp"

namespace popjit::ir {

using syntax::Node;

std::optional<Init> lower_init(const Node& entries, Scope& scope) {
  Init init;
  init.span = entries.span;
  ExpressionLowering states(scope, Place::state);
  ExpressionLowering counts(scope, Place::count);
  const Node* rest = nullptr;
  for (const Node& entry : entries.children) {
    const Node& count = entry.children[1];
    InitEntry lowered{states.constant(entry.children[0], Type::any).constant, {}, entry.span};
    if (count.form != syntax::Form::name || count.text != "rest" || scope.find(count) != nullptr) {
      lowered.count = counts.lower(count, Type::integer);
      if (lowered.count->is_constant() && lowered.count->constant.payload < 0 &&
          !counts.depends_on_n()) {
        counts.fail(
            Diagnostic::error("init", fmt::format("a count cannot be negative, and this is {}",
                                                  lowered.count->constant.payload))
                .at(count.span));
      }
    } else if (rest != nullptr) {
      counts.fail(Diagnostic::error("duplicate", "only one state can take the `rest`")
                      .at(count.span)
                      .at(rest->span, "already taken here"));
    } else {
      rest = &count;
    }
    init.entries.push_back(std::move(lowered));
  }
  if (states.failed() || counts.failed()) return {};
  init.is_fixed = rest == nullptr && !counts.depends_on_n();
  return init;
}

std::vector<std::uint64_t> initial_counts(const Program& program, const Init& init,
                                          std::optional<std::uint64_t> population) {
  ValueStore values = program.values;
  Evaluator evaluator(program, values);
  const auto n = static_cast<std::int64_t>(population.value_or(0));
  const std::string given = population ? fmt::format(" for n = {}", n) : "";

  std::vector<std::uint64_t> counts;
  std::optional<std::size_t> rest;
  __int128_t total = 0;
  for (const InitEntry& entry : init.entries) {
    std::int64_t count = 0;
    try {
      if (entry.count) count = evaluator.evaluate(*entry.count, {{}, {&n, 1}, {}}).payload;
    } catch (const Fault& fault) {
      throw Error(Diagnostic::error(fault.name, fault.cause + given).at(fault.span));
    }
    if (count < 0) {
      throw Error(Diagnostic::refusal("init", fmt::format("this count is {}{}", count, given))
                      .at(entry.span));
    }
    if (!entry.count) rest = counts.size();
    counts.push_back(static_cast<std::uint64_t>(count));
    total += count;
  }
  if (population && (rest ? total > n : total != n)) {
    throw Error(Diagnostic::refusal("init", fmt::format("the counts {}add up to {}, but n is {}",
                                                        rest ? "besides `rest` " : "", total, n))
                    .at(init.span)
                    .hint(total < n ? "give one state the count `rest`" : ""));
  }
  if (rest) counts[*rest] = static_cast<std::uint64_t>(n - total);
  return counts;
}

}  // namespace popjit::ir
