#pragma once

#include <atomic>
#include <csignal>

namespace popjit::driver {

inline std::atomic<bool> interrupted = false;

/// The first signal ends the work in order; a second one kills it.
inline void catch_interrupts() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESTART | SA_RESETHAND);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

}  // namespace popjit::driver
