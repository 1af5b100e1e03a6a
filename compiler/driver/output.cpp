#include "output.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "popjit/syntax/diagnostic.hpp"

namespace popjit::driver {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(std::string_view name) {
  throw Error(Diagnostic::refusal(
      "file", fmt::format("cannot write {}: {}", name, std::generic_category().message(errno))));
}

void write_to(std::FILE* file, std::string_view text, std::string_view name) {
  if (std::fwrite(text.data(), 1, text.size(), file) != text.size()) fail(name);
}

/// With links followed, so that replacing a file does not replace a link to it.
fs::path resolved(const std::string& path) {
  std::error_code error;
  const fs::path result = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? fs::path(path) : result;
}

}  // namespace

void print_output(std::string_view text) { write_to(stdout, text, "standard output"); }

void flush_output() {
  if (std::fflush(stdout) != 0) fail("standard output");
}

OutputFile::OutputFile(const std::string& path) : path_(path), target_(resolved(path)) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  const bool is_stream = path.starts_with("/dev/std") || path.starts_with("/dev/fd/");
  if (is_stream || (fs::exists(status) && !fs::is_regular_file(status))) {
    file_ = std::fopen(path.c_str(), "ab");
  } else if (!fs::exists(status) || access(path.c_str(), W_OK) == 0) {
    temporary_ = fs::path(target_).replace_filename(
        fmt::format(".popjit-{}-{}.part", getpid(), std::hash<std::string>()(target_)));
    file_ = std::fopen(temporary_.c_str(), "wb");
    if (file_ != nullptr && fs::exists(status))
      fs::permissions(temporary_, status.permissions(), ignored);
  }
  if (file_ == nullptr) fail(path_);
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) std::fclose(file_);
  if (!temporary_.empty()) std::remove(temporary_.c_str());
}

void OutputFile::write(std::string_view text) { write_to(file_, text, path_); }

void OutputFile::commit() {
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail(path_);
  if (!temporary_.empty() && std::rename(temporary_.c_str(), target_.c_str()) != 0) fail(path_);
  temporary_.clear();
}

bool is_same_file(const std::string& one, const std::string& other) {
  std::error_code ignored;
  return fs::equivalent(one, other, ignored) || resolved(one) == resolved(other);
}

}  // namespace popjit::driver
