#pragma once

#include <string>

#include "output.hpp"
#include "popjit/api/popjit.hpp"

namespace popjit::driver {

/// Writes a final configuration in the format that its path ends in.
class GraphFile {
 public:
  explicit GraphFile(const std::string& path);

  void write(const Graph& graph);

 private:
  void (*format_)(const Graph&, OutputFile&);
  OutputFile file_;
};

}  // namespace popjit::driver
