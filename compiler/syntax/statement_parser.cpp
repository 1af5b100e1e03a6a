#include "popjit/syntax/statement_parser.hpp"

#include <utility>

#include "popjit/syntax/grammar.hpp"

namespace popjit::syntax {
namespace grammar {
namespace {

template <class Rule>
struct Action : nothing<Rule> {};

/// An action that calls `Function` with the builder and the matched span.
template <auto Function>
struct Does {
  template <class Input>
  static void apply(const Input& in, TreeBuilder& builder) {
    Function(builder, builder.span(in.begin(), in.end()));
  }
};

template <Form Result>
void leaf(TreeBuilder& builder, Span span) {
  builder.push_leaf(Result, span);
}

template <Form Result>
void pair(TreeBuilder& builder, Span /*span*/) {
  builder.reduce(Result, 2);
}

template <Text Operator>
void infix(TreeBuilder& builder, Span /*span*/) {
  builder.reduce(Form::operation, 2, Operator.view());
}

template <Text Operator>
void prefix(TreeBuilder& builder, Span span) {
  builder.reduce(Form::operation, 1, Operator.view(), span.text().data());
}

void conditional(TreeBuilder& builder, Span span) {
  builder.reduce(Form::conditional, 3, {}, span.text().data());
}

template <Form Result>
void close(TreeBuilder& builder, Span span) {
  builder.close_bracket(Result, span);
}

void open(TreeBuilder& builder, Span span) { builder.open_bracket(span); }
void alternative(TreeBuilder& builder, Span /*span*/) { builder.extend_alternatives(); }
void list_start(TreeBuilder& builder, Span /*span*/) { builder.open_list(); }
void list_end(TreeBuilder& builder, Span /*span*/) { builder.close_list(); }
void label(TreeBuilder& builder, Span /*span*/) { builder.rule.label = builder.pop(); }
void ordered(TreeBuilder& builder, Span /*span*/) { builder.rule.ordered = true; }
void guard(TreeBuilder& builder, Span /*span*/) { builder.rule.guard = builder.pop(); }

void series(TreeBuilder& builder, Span /*span*/) { builder.reduce(Form::series, 3); }
void layer_name(TreeBuilder& builder, Span /*span*/) { builder.layer.name = builder.pop(); }
void layer_path(TreeBuilder& builder, Span /*span*/) { builder.layer.path = builder.pop(); }
void block_start(TreeBuilder& builder, Span span) { builder.layer.block = span; }
void block_end(TreeBuilder& builder, Span span) { builder.block_end = span; }
void layer(TreeBuilder& builder, Span /*span*/) { builder.file.layers.push_back(builder.layer); }

void layer_argument(TreeBuilder& builder, Span /*span*/) {
  Node value = builder.pop();
  builder.layer.arguments.push_back({builder.pop(), std::move(value)});
}

void rule(TreeBuilder& builder, Span span) {
  builder.rule.span = span;
  builder.rule.right = builder.pop();
  builder.rule.left = builder.pop();
  builder.file.rules.push_back(std::move(builder.rule));
}

template <std::vector<Definition> File::* Kind>
void definition(TreeBuilder& builder, Span /*span*/) {
  Node value = builder.pop();
  (builder.file.*Kind).push_back({builder.pop(), std::move(value)});
}

void variables(TreeBuilder& builder, Span /*span*/) {
  const Node domain = builder.pop();
  Node names = builder.pop();
  for (Node& name : names.children) builder.file.variables.push_back({std::move(name), domain});
}

template <std::vector<Clause> File::* Kind>
void clause(TreeBuilder& builder, Span span) {
  span.end = span.begin + name_length(span.text());
  (builder.file.*Kind).push_back({span, builder.pop(), {}});
}

// clang-format off
template <> struct Action<Integer> : Does<leaf<Form::integer>> {};
template <> struct Action<NegativeInteger> : Does<leaf<Form::integer>> {};
template <> struct Action<String> : Does<leaf<Form::string>> {};
template <> struct Action<Name> : Does<leaf<Form::name>> {};
template <> struct Action<Wildcard> : Does<leaf<Form::wildcard>> {};
template <char Letter> struct Action<Open<Letter>> : Does<open> {};
template <char Letter, Form Result> struct Action<Close<Letter, Result>> : Does<close<Result>> {};
template <Text Operator, class Token, class Operand>
struct Action<Infix<Operator, Token, Operand>> : Does<infix<Operator>> {};
template <Text Operator, class Token, class Operand>
struct Action<Prefix<Operator, Token, Operand>> : Does<prefix<Operator>> {};
template <class Operand> struct Action<Alternative<Operand>> : Does<alternative> {};
template <class Branch> struct Action<Conditional<Branch>> : Does<conditional> {};
template <> struct Action<Filter> : Does<pair<Form::filtered>> {};
template <> struct Action<Range> : Does<pair<Form::range>> {};
template <> struct Action<Member> : Does<pair<Form::member>> {};
template <> struct Action<InLayer> : Does<pair<Form::in_layer>> {};
template <> struct Action<Series> : Does<series> {};
template <> struct Action<Count> : Does<pair<Form::entry>> {};
template <> struct Action<WarningName> : Does<leaf<Form::name>> {};
template <> struct Action<AllowStatement> : Does<clause<&File::allowances>> {};
template <> struct Action<LayerName> : Does<layer_name> {};
template <> struct Action<LayerPath> : Does<layer_path> {};
template <> struct Action<LayerArgument> : Does<layer_argument> {};
template <> struct Action<BlockStart> : Does<block_start> {};
template <> struct Action<BlockEnd> : Does<block_end> {};
template <> struct Action<LayerStatement> : Does<layer> {};
template <> struct Action<SchedulerStatement> : Does<clause<&File::schedulers>> {};
template <> struct Action<ListStart> : Does<list_start> {};
template <> struct Action<ListEnd> : Does<list_end> {};
template <> struct Action<Label> : Does<label> {};
template <> struct Action<Ordered> : Does<ordered> {};
template <> struct Action<Guard> : Does<guard> {};
template <> struct Action<RuleStatement> : Does<rule> {};
template <> struct Action<ParamStatement> : Does<definition<&File::parameters>> {};
template <> struct Action<ObserveStatement> : Does<definition<&File::observables>> {};
template <> struct Action<VarStatement> : Does<variables> {};
template <> struct Action<InitStatement> : Does<clause<&File::inits>> {};
template <> struct Action<UntilStatement> : Does<clause<&File::untils>> {};
template <> struct Action<InvariantStatement> : Does<clause<&File::invariants>> {};
template <> struct Action<GoalStatement> : Does<clause<&File::goals>> {};
// clang-format on

}  // namespace
}  // namespace grammar

std::size_t parse_at(const Source& source, std::size_t offset, Goal goal, TreeBuilder& builder) {
  namespace pegtl = tao::pegtl;
  const std::string_view text = source.text();
  pegtl::memory_input<pegtl::tracking_mode::lazy, pegtl::eol::lf, const char*> input(
      text.data() + offset, text.data() + text.size(), "");
  switch (goal) {
    case Goal::statement: pegtl::parse<grammar::Statement, grammar::Action>(input, builder); break;
    case Goal::expression:
      pegtl::parse<grammar::Alone<grammar::Expression>, grammar::Action>(input, builder);
      break;
    case Goal::init_entries:
      pegtl::parse<grammar::Alone<grammar::Entries>, grammar::Action>(input, builder);
      break;
  }
  return static_cast<std::size_t>(input.current() - text.data());
}

}  // namespace popjit::syntax
