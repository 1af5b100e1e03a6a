#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "popjit/api/popjit.hpp"

namespace popjit {
namespace {

constexpr std::size_t max_source_bytes = std::size_t{32} << 20;

}  // namespace

SourceText SourceText::read(const std::string& path) {
  const bool is_input = path == "-";
  SourceText source{is_input ? "<stdin>" : path, {}};
  const auto unreadable = [&] {
    return Error(Diagnostic::refusal("file", fmt::format("cannot read {}: {}", source.name,
                                                         std::generic_category().message(errno))));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> opened(
      is_input ? nullptr : std::fopen(path.c_str(), "rb"), std::fclose);
  std::FILE* const file = is_input ? stdin : opened.get();
  if (file == nullptr) throw unreadable();

  std::array<char, 1 << 16> buffer{};
  for (std::size_t size = buffer.size(); size == buffer.size();) {
    size = std::fread(buffer.data(), 1, buffer.size(), file);
    if (std::ferror(file) != 0) throw unreadable();
    source.bytes.append(buffer.data(), size);
    if (source.bytes.size() > max_source_bytes) {
      throw Error(Diagnostic::refusal(
          "limit", fmt::format("{} is larger than {} MiB, the most that a protocol may be",
                               source.name, max_source_bytes >> 20)));
    }
  }
  return source;
}

}  // namespace popjit
