#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace popjit::driver {

/// To standard output. Both throw Error if that fails, as on a full disk.
void print_output(std::string_view text);
void flush_output();

/// A file that appears whole or not at all. It is opened at once, so that a bad path is found
/// before a long run. All failures throw Error.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view text);
  /// Puts the file in its place.
  void commit();

 private:
  std::string path_, target_;
  /// Empty for a pipe or a device, which is written directly.
  std::string temporary_;
  std::FILE* file_ = nullptr;
};

/// Whether two paths, which need not exist, name the same file.
bool is_same_file(const std::string& one, const std::string& other);

}  // namespace popjit::driver
