#include "popjit/ir/census_lowering.hpp"

#include <algorithm>

#include "popjit/ir/pattern_lowering.hpp"

namespace popjit::ir {

using syntax::Form;
using syntax::Node;

namespace {

constexpr std::size_t max_path_steps = 100'000;

struct Arguments {
  std::vector<Node> patterns;
  const Node* guard = nullptr;
};

Arguments split_guard(const Node& call) {
  Arguments arguments{call.children, nullptr};
  if (const Node& last = call.children.back(); last.form == Form::filtered) {
    arguments.patterns.back() = last.children[0];
    arguments.guard = &last.children[1];
  }
  return arguments;
}

/// The pattern of one agent: that of its whole state, or one for each of some layers.
std::optional<Node> agent_pattern(std::span<const Node> parts, Scope& scope) {
  LayeredTerm term(scope.program(), parts.front().span.through(parts.back().span));
  if (parts.size() == 1 && parts[0].form != Form::in_layer) {
    if (!scope.own_layer) return parts[0];
    term.set(*scope.own_layer, parts[0]);
    return term.node();
  }
  for (const Node& part : parts) {
    if (part.form != Form::in_layer) {
      scope.report(
          Diagnostic::error("type", "`count` takes one pattern, or one for each of some layers")
              .at(part.span)
              .hint("write `A|B` for either state, and `LAYER: PATTERN` for a layer"));
      return {};
    }
    const std::optional<std::uint32_t> layer = scope.find_layer(part.children[0]);
    if (!layer) return {};
    if (!term.set(*layer, part.children[1])) {
      scope.report(
          Diagnostic::error("duplicate", "this layer has a pattern already").at(part.span));
      return {};
    }
  }
  return term.node();
}

std::optional<Matcher> agent_matcher(std::span<const Node> parts, const Node* guard, Scope& scope) {
  const std::optional<Node> pattern = agent_pattern(parts, scope);
  if (!pattern) return {};
  PatternLowering lowering(scope);
  lowering.match({&*pattern, 1});
  if (guard != nullptr) lowering.guard(*guard);
  if (lowering.failed()) return {};
  return std::move(lowering).take();
}

std::optional<Matcher> matcher_of(const Node& call, Scope& scope) {
  const Arguments arguments = split_guard(call);
  return agent_matcher(arguments.patterns, arguments.guard, scope);
}

Expression add_counter(Matcher matcher, syntax::Span span, Program& program) {
  const std::size_t measure =
      static_cast<std::size_t>(Measure::first_counter) + program.counters.size();
  program.counters.push_back(std::move(matcher));
  return leaf(Op::measure, Type::integer, static_cast<std::uint32_t>(measure), span);
}

bool is_repeat(const Node& step) { return step.form == Form::call && step.text == "repeat"; }

std::optional<PathPattern> path_pattern(const Node& call, Scope& scope) {
  const Arguments arguments = split_guard(call);
  PatternLowering lowering(scope);
  PathPattern path;
  path.span = call.span;
  const auto declare = [&](const Node& step) {
    if (is_repeat(step)) return true;
    const std::optional<Node> pattern = agent_pattern({&step, 1}, scope);
    if (pattern) lowering.declare_variables(*pattern);
    return pattern.has_value();
  };
  const auto add = [&](const Node& step) {
    if (is_repeat(step)) return path.steps.emplace_back(matcher_of(step, scope)).has_value();
    path.steps.emplace_back();
    lowering.add(agent_pattern({&step, 1}, scope).value_or(step));
    return !lowering.failed();
  };
  for (const Node& step : arguments.patterns) {
    if (!scope.expand(step, max_path_steps, declare)) return {};
  }
  for (const Node& step : arguments.patterns) {
    if (!scope.expand(step, max_path_steps, add)) return {};
  }
  if (arguments.guard != nullptr) lowering.guard(*arguments.guard);
  if (lowering.failed()) return {};
  path.fixed = std::move(lowering).take();
  return path;
}

}  // namespace

Expression lower_count(const Node& call, Scope& scope) {
  std::optional<Matcher> matcher = matcher_of(call, scope);
  return matcher ? add_counter(std::move(*matcher), call.span, scope.program()) : Expression();
}

Expression lower_paths(const Node& call, Scope& scope) {
  std::optional<PathPattern> path = path_pattern(call, scope);
  if (!path) return {};
  if (path->steps.empty()) return literal(Value::integer(0), call.span);
  const std::size_t fixed = path->fixed.patterns.size();
  if (fixed == 0) {
    scope.report(Diagnostic::error("type", "a path needs at least one agent outside `repeat`")
                     .at(call.span));
    return {};
  }
  // A probe finds the paths that have an edge. Those of one agent are a count.
  Program& program = scope.program();
  std::vector<Expression> parts;
  if (fixed == 1) parts.push_back(add_counter(path->fixed, call.span, program));
  if (path->steps.size() > 1) {
    const auto probe = static_cast<std::uint32_t>(first_path_probe + program.paths.size());
    parts.push_back(leaf(Op::probe, Type::integer, probe, call.span));
    program.paths.push_back(std::move(*path));
  }
  if (parts.size() == 1) return parts[0];
  return {Op::add, Type::integer, {}, 0, std::move(parts), call.span};
}

}  // namespace popjit::ir
