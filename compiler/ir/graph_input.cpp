#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "popjit/ir/structure.hpp"
#include "popjit/syntax/parser.hpp"

namespace popjit::ir {
namespace {

using nlohmann::json;

constexpr std::size_t max_graph_bytes = std::size_t{256} << 20;

/// Says what is wrong with the file.
struct Malformed {
  std::string cause;
};

/// In a graph file, every name is a symbol, whatever parameters the protocol has.
std::optional<Value> plain_state(const syntax::Node& node, ValueStore& values) {
  using syntax::Form;
  if (node.form == Form::integer) return Value::integer(node.integer);
  if (node.form == Form::name) return values.symbol(node.text);
  if (node.form == Form::operation && node.text == "-" && node.children.size() == 1 &&
      node.children[0].form == Form::integer) {
    return Value::integer(-node.children[0].integer);
  }
  if (node.form != Form::tuple) return {};
  std::vector<Value> fields;
  for (const syntax::Node& child : node.children) {
    const std::optional<Value> field = plain_state(child, values);
    if (!field) return {};
    fields.push_back(*field);
  }
  return values.tuple(fields);
}

const json& list_named(const json& graph, const char* key) {
  if (!graph.is_object() || !graph.contains(key) || !graph[key].is_array()) {
    throw Malformed{fmt::format("it has no list \"{}\"", key)};
  }
  return graph[key];
}

void read_states(const json& graph, ValueStore& values, InitEntry& entry) {
  std::map<std::string, std::uint32_t> positions;
  for (const json& state : list_named(graph, "states")) {
    const std::string text = state.is_number_integer() ? state.dump()
                             : state.is_string()       ? state.get<std::string>()
                                                       : "";
    const auto [known, is_new] =
        positions.try_emplace(text, static_cast<std::uint32_t>(positions.size()));
    if (is_new) {
      const syntax::Source source("", text);
      Diagnostics ignored;
      const std::optional<syntax::Node> node = syntax::parse_expression(source, ignored);
      const std::optional<Value> value = node ? plain_state(*node, values) : std::nullopt;
      if (!value)
        throw Malformed{
            fmt::format("agent {} has `{:.40}`, which is no state", entry.agents.size(), text)};
      entry.states.push_back(*value);
    }
    entry.agents.push_back(known->second);
  }
}

void read_edges(const json& graph, InitEntry& entry) {
  const auto is_agent = [&](const json& end) {
    return end.is_number_unsigned() && end.get<std::uint64_t>() < entry.agents.size();
  };
  for (const json& edge : list_named(graph, "edges")) {
    if (!edge.is_array() || edge.size() != 2 || !is_agent(edge[0]) || !is_agent(edge[1]) ||
        edge[0] == edge[1]) {
      throw Malformed{
          fmt::format("edge {} (from 0) is not a pair of different agents, each below {}",
                      entry.edges.size(), entry.agents.size())};
    }
    const auto one = edge[0].get<std::uint32_t>();
    const auto other = edge[1].get<std::uint32_t>();
    entry.edges.push_back({std::min(one, other), std::max(one, other)});
  }
  std::ranges::sort(entry.edges);
  if (const auto twice = std::ranges::adjacent_find(entry.edges); twice != entry.edges.end()) {
    throw Malformed{fmt::format("it has the edge [{}, {}] twice", (*twice)[0], (*twice)[1])};
  }
}

}  // namespace

std::optional<InitEntry> read_graph(const syntax::Node& name, Scope& scope) {
  const auto file = scope.read_file(name, max_graph_bytes);
  if (!file) return {};
  std::string cause;
  try {
    const json graph = json::parse(syntax::Source(file->first, file->second).text());
    InitEntry entry;
    read_states(graph, scope.program().values, entry);
    read_edges(graph, entry);
    return entry;
  } catch (const json::exception& error) {
    cause = error.what();
    cause = fmt::format("{:.200}", cause.substr(cause.find("] ") + 2));
  } catch (const Malformed& malformed) {
    cause = malformed.cause;
  }
  scope.report(Diagnostic::refusal("file", fmt::format("{} is not a graph: {}", file->first, cause))
                   .at(name.span));
  return {};
}

}  // namespace popjit::ir
