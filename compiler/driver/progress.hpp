#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>

#include "popjit/api/popjit.hpp"

namespace popjit::driver {

/// One line on standard error that is redrawn in place. Safe to call from many threads.
class ProgressLine {
 public:
  ProgressLine(std::uint64_t n, std::uint64_t trials) : n_(n), trials_(trials) {}
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { erase(); }

  /// Whether standard error is a terminal.
  static bool is_wanted();

  /// Follows the first trial that is not yet finished.
  void update(std::uint64_t trial, Interactions so_far);
  /// Also clears the line, so that a result can be printed in its place.
  void finish_trial();

 private:
  using Clock = std::chrono::steady_clock;

  void erase();

  std::uint64_t n_, trials_;
  std::atomic<std::uint64_t> finished_ = 0;
  std::mutex mutex_;
  Clock::time_point start_ = Clock::now(), last_drawn_ = start_;
  bool shown_ = false;
};

}  // namespace popjit::driver
