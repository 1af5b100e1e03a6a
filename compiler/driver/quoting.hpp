#pragma once

#include <string>
#include <string_view>

namespace popjit::driver {

/// With its quotes.
std::string json_string(std::string_view text);
std::string dot_string(std::string_view text);
/// With quotes only if it needs them.
std::string csv_field(std::string_view text);
std::string xml_text(std::string_view text);
/// A state or a label, for math mode.
std::string latex_math(std::string_view name);

}  // namespace popjit::driver
