#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "popjit/api/popjit.hpp"

namespace popjit::driver {

enum class Exit : std::uint8_t {
  done = 0,
  protocol_at_fault = 1,
  call_at_fault = 2,
  interrupted = 130
};

struct Option {
  std::string name;
  /// What the help calls its value; empty for a flag.
  std::string value;
  std::string help;
  bool repeats = false;
};

/// What a call gave for a command's options. The readers throw Error at a bad value.
class Arguments {
 public:
  std::string file;
  std::map<std::string, std::vector<std::string>> given;

  bool has(const std::string& option) const { return given.contains(option); }
  std::optional<std::string> text(const std::string& option) const;
  std::optional<__uint128_t> wide_count(const std::string& option, __uint128_t least,
                                        __uint128_t most) const;
  std::optional<std::uint64_t> count(const std::string& option, std::uint64_t least,
                                     std::uint64_t most = UINT64_MAX) const;
  std::optional<Time> time(const std::string& option) const;
  /// The position of the value among `choices`.
  std::optional<std::size_t> choice(const std::string& option,
                                    const std::vector<std::string>& choices) const;
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  Exit (*run)(const Arguments&);
};

Command check_command();
Command table_command();
Command compile_command();
Command run_command();
Command verify_command();

[[noreturn]] void refuse_call(std::string message, std::string hint = {});

/// Refuses if one of these options names the protocol, or the same file as another.
void refuse_overwriting(const Arguments& arguments, std::initializer_list<const char*> outputs);

/// Writes to standard error, and returns the exit status that the diagnostics call for.
Exit report(const Diagnostics& diagnostics);

/// `own`, followed by the options of every command that reads a protocol.
std::vector<Option> with_protocol_options(std::vector<Option> own);
CompileOptions compile_options(const Arguments& arguments);
/// Reports the warnings.
Protocol load_protocol(const Arguments& arguments);

}  // namespace popjit::driver
