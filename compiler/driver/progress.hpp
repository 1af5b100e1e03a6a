#pragma once

#include <chrono>
#include <functional>
#include <mutex>
#include <string>

namespace popjit::driver {

/// One line on standard error that is redrawn in place. Safe to call from many threads.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { erase(); }

  /// Whether standard error is a terminal.
  static bool is_wanted();

  /// Shows the text and the seconds so far, a few times a second.
  void update(const std::function<std::string()>& text);
  /// So that a result can be printed in its place.
  void erase();

 private:
  using Clock = std::chrono::steady_clock;

  std::mutex mutex_;
  Clock::time_point start_ = Clock::now(), last_drawn_ = start_;
  bool shown_ = false;
};

}  // namespace popjit::driver
