#pragma once

#include <bit>
#include <cstddef>
#include <string>
#include <string_view>

namespace popjit::syntax {

struct Character {
  char32_t code = 0;
  std::size_t bytes = 1;
  bool valid = false;
};

/// The first character of a text that is not empty. A byte that is not UTF-8 is an invalid one.
Character first_character(std::string_view text);
std::u32string characters(std::string_view text);

/// The length in bytes of the name that `text` starts with, or 0.
std::size_t name_length(std::string_view text);
/// The length in bytes of the space, visible or not, that `text` starts with, or 0.
std::size_t blank_length(std::string_view text);

/// Composes accents, so that names that look the same are the same.
std::string normalised(std::string_view name);
char32_t lower_case(char32_t code);

/// `text` as a terminal should get it: tabs as spaces, other control characters replaced.
std::string printable(std::string_view text);
/// The columns that a terminal gives to printable text.
std::size_t display_width(std::string_view text);

std::string from_utf16(std::string_view bytes, std::endian order);

}  // namespace popjit::syntax
