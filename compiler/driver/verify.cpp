#include <fmt/format.h>

#include <algorithm>

#include "command.hpp"
#include "interrupt.hpp"
#include "output.hpp"
#include "progress.hpp"
#include "verdicts.hpp"

namespace popjit::driver {
namespace {

constexpr std::uint64_t most_sizes = 100'000;

/// From `6`, `2..8` or `4,6..8`. Without -n, the one size is left to the protocol.
std::vector<std::optional<std::uint64_t>> sizes_of(const Arguments& arguments) {
  const std::optional<std::string> written = arguments.text("-n");
  if (!written) return {std::nullopt};
  const auto size = [](const std::string& text) {
    return Arguments{{}, {{"-n", {text}}}}.count("-n", 2, max_population).value_or(0);
  };
  std::vector<std::optional<std::uint64_t>> sizes;
  for (std::size_t begin = 0; begin <= written->size();) {
    const std::size_t end = std::min(written->find(',', begin), written->size());
    const std::string part = written->substr(begin, end - begin);
    const std::size_t dots = part.find("..");
    const std::uint64_t lowest = size(part.substr(0, dots));
    const std::uint64_t highest = dots == std::string::npos ? lowest : size(part.substr(dots + 2));
    if (highest < lowest || highest - lowest >= most_sizes) {
      refuse_call(fmt::format("the range {} must rise, by less than {}", part, most_sizes));
    }
    for (std::uint64_t n = lowest; n <= highest; ++n) sizes.emplace_back(n);
    begin = end + 1;
  }
  return sizes;
}

VerifyOptions verify_options(const Arguments& arguments) {
  VerifyOptions options;
  options.max_configurations =
      arguments.count("--max-configurations", 1).value_or(options.max_configurations);
  options.max_memory = arguments.count("--max-memory", 1).value_or(options.max_memory);
  options.interrupt = &interrupted;
  return options;
}

Exit verify(const Arguments& arguments) {
  const std::vector<std::optional<std::uint64_t>> sizes = sizes_of(arguments);
  Arguments without_n = arguments;
  without_n.given.erase("-n");
  CompileOptions compiling = compile_options(without_n);
  VerifyOptions options = verify_options(arguments);
  refuse_overwriting(arguments, {"--dot"});
  const SourceText source = SourceText::read(arguments.file);
  catch_interrupts();
  std::optional<OutputFile> dot;
  if (const auto path = arguments.text("--dot")) dot.emplace(*path);

  ProgressLine progress;
  std::optional<Protocol> protocol;
  std::optional<std::vector<Place>> idle;
  Exit status = Exit::done;
  for (const std::optional<std::uint64_t> n : sizes) {
    compiling.n = options.n = n;
    if (!protocol || protocol->summary().n) {
      const bool is_first = !protocol;
      protocol = Protocol(source, compiling);
      if (is_first) report(protocol->warnings());
    }
    if (ProgressLine::is_wanted()) {
      options.on_progress = [&](std::uint64_t found) {
        progress.update([&] { return fmt::format("{} configurations", found); });
      };
    }
    const Verification result = protocol->verify(options);
    progress.erase();
    print_output(arguments.has("--json") ? verdict_json(result)
                                         : verdict_text(result, protocol->summary().uses_edges));
    flush_output();

    if (result.counterexample && dot && status == Exit::done) {
      dot->write(counterexample_dot(*result.counterexample));
      dot->commit();
    }
    if (result.counterexample) status = Exit::protocol_at_fault;
    if (interrupted) return Exit::interrupted;
    if (result.limit) {
      report({Diagnostic::warning(
                  "limit", fmt::format("the search at n = {} is inconclusive beyond what is shown",
                                       result.n))
                  .hint("--max-configurations and --max-memory let it go further")});
      return status == Exit::done ? Exit::call_at_fault : status;
    }
    if (!idle) idle = result.idle_rules;
    std::erase_if(
        *idle, [&](const Place& rule) { return std::ranges::count(result.idle_rules, rule) == 0; });
  }
  if (idle && !arguments.has("--json")) {
    for (const Place& rule : *idle) print_output(fmt::format("never fired: {}\n", rule_text(rule)));
  }
  return status;
}

}  // namespace

Command verify_command() {
  std::vector<Option> options = with_protocol_options({
      {"--goal", "COND", "Replace the file's goal"},
      {"--json", "", "Print one JSON object for each n"},
      {"--dot", "OUT.dot", "Draw where the first counterexample ends"},
      {"--max-configurations", "K", "Give up past this many (1e8)"},
      {"--max-memory", "BYTES", "Give up past this much (4e9)"},
  });
  options.front() = {"-n", "SIZES", "The numbers of agents, as in 6, 2..8 or 4,6,8"};
  return {"verify", "Prove a protocol right or wrong, for small populations", options, verify};
}

}  // namespace popjit::driver
