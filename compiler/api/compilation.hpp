#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "popjit/api/popjit.hpp"
#include "popjit/api/state_space.hpp"
#include "popjit/codegen/jit.hpp"
#include "popjit/ir/program.hpp"

namespace popjit::api {

/// One source on its way through all stages, and what each has made of it.
class Compilation {
 public:
  /// A check stops before the table, and may assume an n.
  enum class Purpose : std::uint8_t { check, use };

  /// Mistakes end up in `report`. After one, nothing else here may be used.
  Compilation(const SourceText& source, const CompileOptions& options, Purpose purpose);
  Compilation(const Compilation&) = delete;
  Compilation& operator=(const Compilation&) = delete;

  Report report;
  ir::Program program;
  /// Given, or else the sum of an init of fixed counts.
  std::optional<std::uint64_t> n;
  std::unique_ptr<codegen::Jit> jit;
  /// Null unless the check found all states.
  std::unique_ptr<StateSpace> states;
  std::vector<std::string> state_names;
  /// None if not all states are known, or if it would pass its budget.
  std::optional<runtime::TransitionTable> table;

 private:
  void run_stages(const SourceText& source, const CompileOptions& options, Purpose purpose);
  bool lower(const SourceText& source, const CompileOptions& options, Purpose purpose);
  void fill_table(std::uint64_t budget);
  void add(const Diagnostics& diagnostics);
};

/// Throws unless 2 ≤ n ≤ max_population.
void require_population(__uint128_t n);

}  // namespace popjit::api
