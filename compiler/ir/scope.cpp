#include "popjit/ir/scope.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "popjit/ir/expression_lowering.hpp"
#include "popjit/syntax/parser.hpp"
#include "popjit/syntax/spelling.hpp"

namespace popjit::ir {

using syntax::Form;
using syntax::Node;
using Kind = Declaration::Kind;
using Progress = Declaration::Progress;

/// Resolving a definition takes as much stack as this many levels of an expression.
constexpr std::size_t definition_depth = 4;

Scope::Scope(const syntax::File& file, const Settings& settings, Program& program,
             Diagnostics& diagnostics)
    : file_(file), settings_(settings), program_(program), diagnostics_(diagnostics) {
  for (const auto& one : file.parameters) declare(declarations_, Kind::parameter, one);
  for (const auto& one : file.variables) declare(declarations_, Kind::variable, one);
  for (const auto& one : file.observables) declare(observables_, Kind::observable, one);
  broken_.progress = Progress::resolved;
  for (const std::string& name : file.broken_names) declarations_.try_emplace(name, broken_);
  check_overrides();
}

void Scope::declare(Declarations& all, Kind kind, const syntax::Definition& definition) {
  const Node& name = definition.name;
  if (name.text == "n" && kind != Kind::variable) {
    report(Diagnostic::error("reserved", "`n` is the number of agents, and cannot be defined")
               .at(name.span)
               .hint("set it with -n, or choose another name"));
    return;
  }
  Declaration declaration;
  declaration.kind = kind;
  declaration.definition = &definition;
  const auto [entry, is_new] = all.try_emplace(name.text, std::move(declaration));
  if (is_new) return;
  const syntax::Span other = entry->second.definition->name.span;
  const bool other_is_first = other.begin < name.span.begin;
  report(Diagnostic::error("duplicate", fmt::format("`{}` is defined twice", name.text))
             .at(other_is_first ? name.span : other)
             .at(other_is_first ? other : name.span, "first defined here"));
}

void Scope::check_overrides() {
  std::vector<std::string> known;
  known.reserve(file_.parameters.size());
  for (const syntax::Definition& parameter : file_.parameters) known.push_back(parameter.name.text);
  for (const auto& [name, value] : settings_.parameters) {
    const auto entry = declarations_.find(name);
    if (entry != declarations_.end() && entry->second.kind != Kind::variable) continue;
    report(Diagnostic::refusal("unknown-parameter",
                               fmt::format("the protocol has no parameter `{}`", name))
               .hint(name == "n" ? "the number of agents is set with -n"
                                 : syntax::suggest(name, known))
               .note(known.empty() ? "it has no parameters at all"
                                   : fmt::format("it has: {}", fmt::join(known, ", "))));
  }
}

const Declaration* Scope::find(const Node& name) {
  return counter_ && counter_->first == name.text ? &counter_->second : use(declarations_, name);
}

std::optional<std::uint32_t> Scope::find_layer(const Node& name) {
  const std::vector<std::string> visible = own_layer ? std::vector<std::string>() : program_.layers;
  const auto found = std::ranges::find(visible, name.text);
  if (found != visible.end()) return static_cast<std::uint32_t>(found - visible.begin());
  report(Diagnostic::error("unknown-name", fmt::format("there is no layer `{}`", name.text))
             .at(name.span)
             .hint(syntax::suggest(name.text, visible)));
  return {};
}

std::optional<std::pair<std::string, std::string>> Scope::read_file(const Node& name,
                                                                    std::size_t most_bytes) {
  const syntax::Source& source = *name.span.source;
  std::filesystem::path path = name.text;
  if (source.origin() == syntax::Origin::protocol)
    path = std::filesystem::path(source.name()).parent_path() / path;
  try {
    return std::pair(path.string(), settings_.read_file(path.string(), most_bytes));
  } catch (const Error& error) {
    report(Diagnostic(error.diagnostics().front()).at(name.span));
    return {};
  }
}

bool Scope::expand(const Node& node, std::size_t most,
                   const std::function<bool(const Node&)>& visit) {
  if (node.form != Form::series) return visit(node);
  ExpressionLowering bounds(*this, Place::bound);
  Domain range;
  range.lowest = bounds.constant(node.children[2].children[0], Type::integer).constant.payload;
  range.highest = bounds.constant(node.children[2].children[1], Type::integer).constant.payload;
  if (bounds.failed()) return false;
  series_read_n = series_read_n || bounds.depends_on_n();
  if (range.size() > most) {
    report(Diagnostic::refusal("limit", fmt::format("this range has more than {} values", most))
               .at(node.children[2].span));
    return false;
  }
  Declaration position;
  position.valid = true;
  position.value = literal({}, node.span);
  Value& value = counter_.emplace(node.children[1].text, position).second.value.constant;
  const std::size_t reported = diagnostics_.size();
  bool sound = true;
  for (std::uint64_t index = 0; sound && index < range.size(); ++index) {
    value = range.at(index);
    sound = visit(node.children[0]);
  }
  if (!sound && diagnostics_.size() > reported) {
    diagnostics_.back().notes.push_back(
        fmt::format("{} is {} there", node.children[1].text, value.payload));
  }
  counter_.reset();
  return sound;
}

const Declaration* Scope::find_observable(const Node& name) { return use(observables_, name); }

const Declaration* Scope::use(Declarations& all, const Node& name) {
  const auto entry = all.find(name.text);
  if (entry == all.end()) return nullptr;
  Declaration& declaration = entry->second;
  if (declaration.progress == Progress::resolving && declaration.kind == Kind::observable &&
      declarations_.contains(name.text)) {
    return nullptr;  // `observe max = max` reports the parameter.
  }
  declaration.used = true;
  if (declaration.progress == Progress::resolving) {
    report(Diagnostic::error("cycle", fmt::format("`{}` is defined from itself", name.text))
               .at(name.span));
    return &broken_;
  }
  resolve(declaration);
  return &declaration;
}

void Scope::resolve(Declaration& declaration) {
  if (declaration.progress != Progress::waiting) return;
  declaration.progress = Progress::resolving;
  depth += definition_depth;
  // A definition does not see the `for` from which it happens to be used first.
  const std::string hidden = counter_ ? std::exchange(counter_->first, "") : "";
  if (declaration.kind == Kind::parameter) {
    resolve_parameter(declaration);
  } else if (declaration.kind == Kind::variable) {
    resolve_variable(declaration);
  } else {
    declaration.value =
        ExpressionLowering(*this, Place::condition).figure(declaration.definition->value);
    declaration.valid = declaration.value.type != Type::invalid;
  }
  depth -= definition_depth;
  if (counter_) counter_->first = hidden;
  declaration.progress = Progress::resolved;
}

void Scope::resolve_string(Declaration& declaration, std::string digits) {
  declaration.string = static_cast<std::uint32_t>(program_.strings.size());
  declaration.valid = true;
  program_.strings.push_back(std::move(digits));
}

void Scope::resolve_parameter(Declaration& declaration) {
  const std::string& name = declaration.definition->name.text;
  const Node& written = declaration.definition->value;
  const auto given = settings_.parameters.find(name);
  const bool overridden = given != settings_.parameters.end();

  if (written.form == Form::string) {
    std::string digits = overridden ? given->second : written.text;
    if (digits.size() >= 2 && digits.front() == '"' && digits.back() == '"') {
      digits = digits.substr(1, digits.size() - 2);
    }
    if (digits.find_first_not_of("0123456789") == std::string::npos) {
      resolve_string(declaration, std::move(digits));
    } else if (!overridden) {
      report(Diagnostic::error("type", "a string parameter holds only the digits 0 to 9")
                 .at(written.span));
    } else {
      report(Diagnostic::refusal(
          "type",
          fmt::format("parameter `{}` is a string of digits, and `{}` is not", name, digits)));
    }
    return;
  }

  std::optional<Node> replacement;
  if (overridden) {
    // What the file's own value reads still counts as used.
    const auto mark = [&](const auto& self, const Node& node) -> void {
      const auto entry = declarations_.find(node.text);
      if (entry != declarations_.end()) entry->second.used = true;
      for (const Node& child : node.children) self(self, child);
    };
    mark(mark, written);
    program_.sources.push_back(
        std::make_shared<syntax::Source>("-p " + name, given->second, syntax::Origin::call));
    replacement = syntax::parse_expression(*program_.sources.back(), diagnostics_);
    if (!replacement) return;
  }
  ExpressionLowering lowering(*this, Place::parameter);
  declaration.value = lowering.constant(replacement ? *replacement : written, Type::integer);
  declaration.valid = declaration.value.is_constant();
  declaration.depends_on_n = lowering.depends_on_n();
}

void Scope::resolve_variable(Declaration& declaration) {
  const Node& written = declaration.definition->value;
  // `var i, j in ...` shares one domain, whose mistakes are reported once.
  const syntax::Definition* first = declaration.definition;
  while (first != file_.variables.data() && (first - 1)->value.span.begin == written.span.begin) {
    --first;
  }
  Domain domain;
  Declaration& sibling = declarations_.at(first->name.text);
  if (sibling.definition == first && &sibling != &declaration &&
      sibling.progress != Progress::resolving) {
    resolve(sibling);
    if (!sibling.valid) return;
    domain = *sibling.domain;
  } else {
    const bool is_range = written.form == Form::range;
    ExpressionLowering lowering(*this, is_range ? Place::parameter : Place::state);
    std::vector<Value> values;
    ValueMap<bool> seen;
    for (const Node& child : written.children) {
      const Expression value = lowering.constant(child, is_range ? Type::integer : Type::any);
      if (value.is_constant() && (is_range || seen.emplace(value.constant, true).second)) {
        values.push_back(value.constant);
      }
    }
    if (lowering.failed()) return;
    if (is_range) {
      domain.lowest = values[0].payload;
      domain.highest = values[1].payload;
    } else {
      domain.members = std::move(values);
    }
  }
  domain.variable = declaration.definition->name.text;
  declaration.domain = std::make_shared<Domain>(std::move(domain));
  declaration.valid = true;
}

std::vector<std::string> Scope::names() const {
  std::vector<std::string> all;
  for (const auto* declared : {&declarations_, &observables_}) {
    for (const auto& entry : *declared) all.push_back(entry.first);
  }
  return all;
}

void Scope::finish() {
  const auto resolved = [&](Declarations& all, const syntax::Definition& definition) {
    const auto entry = all.find(definition.name.text);
    Declaration* declaration = entry == all.end() ? &broken_ : &entry->second;
    resolve(*declaration);
    return declaration->valid && declaration->definition == &definition ? declaration : nullptr;
  };
  for (const syntax::Definition& definition : file_.parameters) {
    if (const Declaration* parameter = resolved(declarations_, definition);
        parameter && !own_layer) {
      program_.parameters.push_back(
          {definition.name.text, parameter->string
                                     ? fmt::format("\"{}\"", program_.strings[*parameter->string])
                                     : program_.values.print(parameter->value.constant)});
    }
  }
  for (const syntax::Definition& definition : file_.variables) {
    if (const Declaration* variable = resolved(declarations_, definition)) {
      program_.domains.push_back(variable->domain);
    }
  }
  if (own_layer) return;
  for (const syntax::Definition& definition : file_.observables) {
    if (const Declaration* observable = resolved(observables_, definition)) {
      program_.observables.push_back({definition.name.text, observable->value});
    }
  }
}

void Scope::warn_of_unused() {
  for (const auto& [name, declaration] : declarations_) {
    if (declaration.used || declaration.kind == Kind::broken) continue;
    const char* const kind = declaration.kind == Kind::parameter ? "parameter" : "variable";
    report(Diagnostic::warning(fmt::format("unused-{}", kind),
                               fmt::format("{} `{}` is never used", kind, name))
               .at(declaration.definition->name.span));
  }
}

}  // namespace popjit::ir
