#pragma once

// The grammar of .pp files. It looks ahead but never backtracks over an action: once a token has
// decided what follows, `Expect` turns a mismatch into a message.

#include <algorithm>
#include <array>
#include <string_view>
#include <tao/pegtl.hpp>

#include "popjit/syntax/tree_builder.hpp"
#include "popjit/syntax/unicode.hpp"

namespace popjit::syntax::grammar {

using namespace tao::pegtl;  // NOLINT(google-build-using-namespace): a grammar is made of them.

template <std::size_t Size>
struct Text {
  std::array<char, Size> letters{};
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): this is the type of a string literal.
  constexpr Text(const char (&literal)[Size]) { std::copy_n(literal, Size, letters.begin()); }
  constexpr std::string_view view() const { return {letters.data(), Size - 1}; }
};

/// A rule that consumes as many bytes as `Token::length` finds, and fails on none.
template <class Token>
struct Scanned {
  using rule_t = Scanned;
  using subs_t = empty_list;
  template <class Input>
  static bool match(Input& in) {
    const std::size_t length = Token::length(std::string_view(in.current(), in.size()));
    in.bump_in_this_line(length);
    return length > 0;
  }
};

/// A rule that is decided by `Check::holds`, which sees the builder and consumes nothing.
template <class Check>
struct Checked {
  using rule_t = Checked;
  using subs_t = empty_list;
  template <apply_mode, rewind_mode, template <class...> class, template <class...> class,
            class Input>
  static bool match(Input& in, TreeBuilder& builder) {
    return Check::holds(in.current(), builder);
  }
};

// Tokens

template <Text Letters>
struct Sign : Scanned<Sign<Letters>> {
  static std::size_t length(std::string_view rest) {
    return rest.starts_with(Letters.view()) ? Letters.view().size() : 0;
  }
};

template <Text Letters>
struct Word : Scanned<Word<Letters>> {
  static std::size_t length(std::string_view rest) {
    const std::size_t size = Letters.view().size();
    return rest.starts_with(Letters.view()) && name_length(rest) == size ? size : 0;
  }
};

struct Name : Scanned<Name> {
  static std::size_t length(std::string_view rest) {
    const std::string_view word = rest.substr(0, name_length(rest));
    return is_reserved(word) || word == "_" ? 0 : word.size();
  }
};

struct Blank : Scanned<Blank> {
  static std::size_t length(std::string_view rest) { return blank_length(rest); }
};

struct InBrackets : Checked<InBrackets> {
  static bool holds(const char* /*position*/, TreeBuilder& builder) {
    return builder.open_bracket() != nullptr;
  }
};

struct Descend : Checked<Descend> {
  static bool holds(const char* position, TreeBuilder& builder) {
    builder.descend(position);
    return true;
  }
};

struct Ascend : Checked<Ascend> {
  static bool holds(const char* /*position*/, TreeBuilder& builder) {
    builder.ascend();
    return true;
  }
};

template <Text What>
struct Missing : Checked<Missing<What>> {
  static bool holds(const char* position, TreeBuilder& builder) {
    throw SyntaxError{builder.span(position, position), std::string(What.view()), true};
  }
};

template <class Rule, Text What>
using Expect = sor<Rule, Missing<What>>;

/// Bounds the parser's recursion.
template <class Rule>
using Nested = seq<Descend, Rule, Ascend>;

struct Comment : seq<one<'#'>, star<not_one<'\n'>>> {};
/// What may follow an operator or a comma.
struct Wrap : star<sor<Blank, Comment, one<'\n'>>> {};
/// What may follow anything else.
struct Gap : if_then_else<InBrackets, Wrap, star<Blank>> {};
struct Arrow : sor<Sign<"->">, Sign<"→">> {};
struct Minus : seq<not_at<Arrow>, one<'-'>> {};
struct Comma : seq<Gap, one<','>, Wrap> {};

// Letters are taken in, so that `2x` is reported as one token.
struct Integer : seq<digit, star<sor<seq<one<'e', 'E'>, one<'+', '-'>, digit>, identifier_other,
                                     seq<one<'.'>, digit>>>> {};
struct NegativeInteger : seq<one<'-'>, disable<Integer>> {};
struct String : seq<one<'"'>, star<not_one<'"', '\n'>>, Expect<one<'"'>, "a closing `\"`">> {};
struct Wildcard : Word<"_"> {};

// Expressions, from the tightest to the loosest

struct Expression;
struct Field;
struct Signed;
struct Negation;

template <char Letter>
struct Open : one<Letter> {};
template <char Letter, Form Result>
struct Close : one<Letter> {};

template <char First, class Inside, char Last, Form Result, Text What>
using Brackets = seq<Open<First>, Wrap, Inside, Wrap, Expect<Close<Last, Result>, What>>;

struct Filter : seq<Gap, Word<"if">, Wrap, Expression> {};
struct NewName : Expect<Name, "a name"> {};
struct Range;
struct InLayer : seq<at<Name, Gap, one<':'>>, Name, Gap, one<':'>, Wrap, Expression> {};
struct Series : seq<Gap, Word<"for">, Wrap, NewName, Gap, Expect<Word<"in">, "`in`">, Wrap, Range> {
};
struct Argument : seq<sor<InLayer, Expression>, opt<Series>, opt<Filter>> {};
struct Member : seq<one<'.'>, Name> {};
struct Parentheses : Brackets<'(', Expression, ')', Form::tuple, "`)`"> {};
struct Tuple : Brackets<'<', list<Field, Comma>, '>', Form::tuple, "`,` or `>`"> {};
struct Arguments : Brackets<'(', list<Argument, Comma>, ')', Form::call, "`,` or `)`"> {};
struct Subscript : Brackets<'[', Expression, ']', Form::subscript, "`]`"> {};
struct Atom : sor<Integer, String, Wildcard, Tuple, Parentheses,
                  seq<Name, opt<sor<Member, seq<star<Blank>, sor<Arguments, Subscript>>>>>> {};

template <Text Operator, class Token, class Operand>
struct Infix : seq<Gap, Token, Wrap, Operand> {};
template <Text Operator, class Operand>
using SignThen = Infix<Operator, Sign<Operator>, Operand>;
template <Text Operator, class Operand>
using WordThen = Infix<Operator, Word<Operator>, Operand>;
template <Text Operator, class Token, class Operand>
struct Prefix : seq<Token, Wrap, Nested<Operand>> {};
template <class Operand>
struct Alternative : seq<Gap, one<'|'>, Wrap, Operand> {};

struct Power : seq<Expect<Atom, "a value">, opt<SignThen<"^", Nested<Signed>>>> {};
struct Signed : sor<Prefix<"-", Minus, Signed>, Power> {};
struct Product
    : seq<Signed, star<sor<SignThen<"*", Signed>, SignThen<"/", Signed>, SignThen<"%", Signed>>>> {
};
struct Sum : seq<Product, star<sor<SignThen<"+", Product>, Infix<"-", Minus, Product>>>> {};
struct Choice : seq<Sum, star<Alternative<Sum>>> {};
struct Comparison
    : seq<Choice, opt<sor<SignThen<"==", Choice>, SignThen<"!=", Choice>, SignThen<"<=", Choice>,
                          SignThen<">=", Choice>, SignThen<"<", Choice>, SignThen<">", Choice>,
                          WordThen<"is", Choice>>>> {};
struct Negation : sor<Prefix<"not", Word<"not">, Negation>, Comparison> {};
struct Conjunction : seq<Negation, star<WordThen<"and", Negation>>> {};
struct Disjunction : seq<Conjunction, star<WordThen<"or", Conjunction>>> {};

template <class Branch>
struct Conditional : seq<Word<"if">, Wrap, Expression, Gap, Expect<Word<"then">, "`then`">, Wrap,
                         Branch, Gap, Expect<Word<"else">, "`else`">, Wrap, Branch> {};
struct Expression : Nested<sor<Conditional<Expression>, Disjunction>> {};
/// Stops short of comparisons, whose `>` would be the end of the tuple.
struct Field : Nested<sor<Conditional<Field>, Choice>> {};

// Statements

struct ListStart : success {};
struct ListEnd : success {};
template <class Item, class Separator>
using List = seq<ListStart, list<Item, Separator>, ListEnd>;

struct StateAtom : Expect<sor<NegativeInteger, Atom>, "a state"> {};
struct Term : seq<StateAtom, star<Alternative<StateAtom>>> {};
struct Side : List<Term, seq<Gap, one<'+'>, Wrap>> {};

/// A keyword is one only where a state or label of that name could not stand.
template <Text Letters>
struct Keyword : seq<Word<Letters>, Gap, not_at<sor<one<'+', '|', ':'>, Arrow>>> {};

struct Label : seq<at<Name, Gap, one<':'>>, Name, Gap, one<':'>, Wrap> {};
struct Ordered : Keyword<"ordered"> {};
struct Guard : seq<Gap, Word<"if">, Wrap, Expression> {};
struct RuleStatement : seq<opt<Label>, opt<Ordered>, Side, Gap, Expect<Arrow, "`+` or `->`">, Wrap,
                           Side, opt<Guard>> {};

struct Defined : seq<NewName, Gap, Expect<one<'='>, "`=`">, Wrap, Expression> {};
struct ParamStatement : seq<Keyword<"param">, Defined> {};
struct ObserveStatement : seq<Keyword<"observe">, Defined> {};

struct Set : Brackets<'{', list<Expression, Comma>, '}', Form::set, "`,` or `}`"> {};
struct Range : seq<Sum, Gap, Expect<Sign<"..">, "`..`">, Wrap, Sum> {};
struct VarStatement : seq<Keyword<"var">, List<NewName, Comma>, Gap,
                          Expect<Word<"in">, "`,` or `in`">, Wrap, sor<Set, Range>> {};

struct Count : seq<Gap, one<':'>, Wrap, Expression> {};
struct NoCount : Checked<NoCount> {
  static bool holds(const char* /*position*/, TreeBuilder& builder) {
    return builder.nodes().back().form == Form::call;
  }
};
struct Entry : seq<Term, Gap, Expect<sor<Count, NoCount>, "`:` and a count">> {};
struct Entries : List<Entry, Comma> {};
struct InitStatement : seq<Keyword<"init">, Entries> {};
struct UntilStatement : seq<Keyword<"until">, Expression> {};
struct InvariantStatement : seq<Keyword<"invariant">, Expression> {};
struct GoalStatement : seq<Keyword<"goal">, Expression> {};

struct SchedulerStatement : seq<Keyword<"scheduler">, NewName> {};

struct WarningName : seq<identifier, star<one<'-'>, identifier>> {};
struct AllowStatement
    : seq<Keyword<"allow">, List<Expect<WarningName, "the name of a warning">, Comma>> {};

struct LayerName : seq<NewName> {};
struct LayerPath : seq<Gap, Word<"from">, Wrap, Expect<String, "a file name in quotes">> {};
struct LayerArgument : seq<Defined> {};
struct BlockStart : one<'{'> {};
struct BlockEnd : one<'}'> {};
struct LayerStatement
    : seq<Keyword<"layer">, LayerName,
          opt<LayerPath, opt<Gap, Word<"with">, Wrap, list<LayerArgument, Comma>>>,
          opt<Gap, BlockStart>> {};

struct LineEnd : seq<Gap, opt<Comment>, Expect<sor<one<'\n'>, eof>, "the end of the line">> {};
struct Statement
    : seq<Wrap,
          sor<eof, seq<sor<ParamStatement, VarStatement, InitStatement, UntilStatement,
                           GoalStatement, InvariantStatement, ObserveStatement, SchedulerStatement,
                           AllowStatement, LayerStatement, BlockEnd, RuleStatement>,
                       LineEnd>>> {};

/// The whole of an option's value.
template <class Rule>
struct Alone : seq<Wrap, Rule, Wrap, Expect<eof, "nothing more">> {};

}  // namespace popjit::syntax::grammar
