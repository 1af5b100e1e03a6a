#include "quoting.hpp"

#include <fmt/core.h>

#include <array>
#include <map>
#include <nlohmann/json.hpp>

#include "popjit/syntax/unicode.hpp"

namespace popjit::driver {
namespace {

std::string replaced(std::string_view text, const std::map<char, std::string_view>& replacements) {
  std::string result;
  for (const char character : text) {
    const auto replacement = replacements.find(character);
    if (replacement == replacements.end()) {
      result += character;
    } else {
      result += replacement->second;
    }
  }
  return result;
}

/// pdfLaTeX cannot read Greek letters as they are.
std::string latex_letter(char32_t code, std::string_view bytes) {
  static constexpr std::array<std::string_view, 25> small = {
      "\\alpha", "\\beta", "\\gamma", "\\delta",    "\\epsilon", "\\zeta", "\\eta",
      "\\theta", "\\iota", "\\kappa", "\\lambda",   "\\mu",      "\\nu",   "\\xi",
      "o",       "\\pi",   "\\rho",   "\\varsigma", "\\sigma",   "\\tau",  "\\upsilon",
      "\\phi",   "\\chi",  "\\psi",   "\\omega"};
  static constexpr std::array<std::string_view, 25> capital = {
      "A",       "B",        "\\Gamma",   "\\Delta", "E",    "Z",     "H",      "\\Theta", "I",
      "K",       "\\Lambda", "M",         "N",       "\\Xi", "O",     "\\Pi",   "P",       "",
      "\\Sigma", "T",        "\\Upsilon", "\\Phi",   "X",    "\\Psi", "\\Omega"};
  if (code >= U'α' && code <= U'ω') return fmt::format("{{{}}}", small.at(code - U'α'));
  if (code >= U'Α' && code <= U'Ω') return fmt::format("{{{}}}", capital.at(code - U'Α'));
  if (code > 0x7F) return fmt::format("\\mbox{{{}}}", bytes);
  return code == '_' ? "\\_" : std::string(bytes);
}

}  // namespace

std::string json_string(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string dot_string(std::string_view text) {
  static const std::map<char, std::string_view> escapes = {{'"', "\\\""}, {'\\', "\\\\"}};
  return '"' + replaced(text, escapes) + '"';
}

std::string csv_field(std::string_view text) {
  if (text.find_first_of(",\"\n") == std::string_view::npos) return std::string(text);
  return '"' + replaced(text, {{'"', "\"\""}}) + '"';
}

std::string xml_text(std::string_view text) {
  static const std::map<char, std::string_view> entities = {
      {'<', "&lt;"}, {'>', "&gt;"}, {'&', "&amp;"}};
  return replaced(text, entities);
}

std::string latex_math(std::string_view name) {
  std::string result;
  while (!name.empty()) {
    const std::size_t length = syntax::name_length(name);
    if (length == 0) {
      result += replaced(name.substr(0, 1), {{'<', "\\langle "}, {'>', "\\rangle "}});
      name.remove_prefix(1);
      continue;
    }
    result += "\\mathit{";
    for (std::string_view rest = name.substr(0, length); !rest.empty();) {
      const syntax::Character next = syntax::first_character(rest);
      result += latex_letter(next.code, rest.substr(0, next.bytes));
      rest.remove_prefix(next.bytes);
    }
    result += '}';
    name.remove_prefix(length);
  }
  return result;
}

}  // namespace popjit::driver
