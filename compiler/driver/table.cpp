#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "command.hpp"
#include "output.hpp"
#include "popjit/syntax/unicode.hpp"
#include "quoting.hpp"

namespace popjit::driver {
namespace {

int flag(const Transition::Side& side) { return side.connected ? 1 : 0; }

/// As a rule would have it: brackets tell an integer from the edge flag.
std::string term(std::string_view state) {
  const bool is_integer = state.find_first_not_of("-0123456789") == std::string_view::npos;
  return is_integer ? fmt::format("<{}>", state) : std::string(state);
}

void print_text(const Protocol& protocol) {
  std::size_t width = 0;
  for (const std::string& state : protocol.states()) {
    width = std::max(width, syntax::display_width(term(state)));
  }
  const auto side = [&](const Transition::Side& pair) {
    return fmt::format("{:{}} + {:{}}{}", term(pair.initiator), width, term(pair.responder), width,
                       protocol.summary().uses_edges ? fmt::format(" + {}", flag(pair)) : "");
  };
  protocol.for_each_transition([&](const Transition& one) {
    print_output(
        fmt::format("ordered {} -> {}  # {}\n", side(one.before), side(one.after),
                    one.label.empty() ? fmt::format("line {}", one.line) : std::string(one.label)));
  });
}

void print_csv(const Protocol& protocol) {
  const auto side = [&](const Transition::Side& pair) {
    return fmt::format("{},{},{}", csv_field(pair.initiator), csv_field(pair.responder),
                       flag(pair));
  };
  print_output("initiator,responder,edge,new_initiator,new_responder,new_edge,rule,line\n");
  protocol.for_each_transition([&](const Transition& one) {
    print_output(fmt::format("{},{},{},{}\n", side(one.before), side(one.after),
                             csv_field(one.label), one.line));
  });
}

void print_json(const Protocol& protocol) {
  std::vector<std::string> states;
  states.reserve(protocol.states().size());
  for (const std::string& state : protocol.states()) states.push_back(json_string(state));
  const auto side = [&](const Transition::Side& pair, const char* prefix) {
    return fmt::format(R"("{0}initiator":{1},"{0}responder":{2},"{0}edge":{3})", prefix,
                       json_string(pair.initiator), json_string(pair.responder), flag(pair));
  };
  print_output(fmt::format(R"({{"states":[{}],"uses_edges":{},"transitions":[)",
                           fmt::join(states, ","), protocol.summary().uses_edges));
  const char* separator = "\n";
  protocol.for_each_transition([&](const Transition& one) {
    print_output(fmt::format(R"({}{{{},{},"rule":{},"line":{}}})", std::exchange(separator, ",\n"),
                             side(one.before, ""), side(one.after, "new_"),
                             one.label.empty() ? "null" : json_string(one.label), one.line));
  });
  print_output("\n]}\n");
}

void print_latex(const Protocol& protocol) {
  const auto side = [&](const Transition::Side& pair) {
    return fmt::format("${} + {}{}$", latex_math(term(pair.initiator)),
                       latex_math(term(pair.responder)),
                       protocol.summary().uses_edges ? fmt::format(" + {}", flag(pair)) : "");
  };
  print_output("\\begin{tabular}{rcll}\n");
  protocol.for_each_transition([&](const Transition& one) {
    print_output(fmt::format("{} & $\\longrightarrow$ & {} & {} \\\\\n", side(one.before),
                             side(one.after),
                             one.label.empty() ? "" : fmt::format("${}$", latex_math(one.label))));
  });
  print_output("\\end{tabular}\n");
}

Exit table(const Arguments& arguments) {
  constexpr std::array printers = {print_text, print_csv, print_json, print_latex};
  const std::size_t format =
      arguments.choice("--format", {"text", "csv", "json", "latex"}).value_or(0);
  const Protocol protocol = load_protocol(arguments);
  // This refuses before a format has printed its heading.
  if (!protocol.summary().complete) protocol.for_each_transition({});
  printers.at(format)(protocol);
  return Exit::done;
}

}  // namespace

Command table_command() {
  return {"table", "Print every transition that changes something",
          with_protocol_options({{"--format", "FORMAT", "text (the default), csv, json or latex"}}),
          table};
}

}  // namespace popjit::driver
