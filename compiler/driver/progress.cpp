#include "progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

namespace popjit::driver {
namespace {

constexpr std::chrono::milliseconds redraw_interval{200};

}  // namespace

bool ProgressLine::is_wanted() { return isatty(STDERR_FILENO) != 0; }

void ProgressLine::update(const std::function<std::string()>& text) {
  const std::scoped_lock lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (now - last_drawn_ < redraw_interval) return;
  last_drawn_ = now;
  shown_ = true;
  const double seconds = std::chrono::duration<double>(now - start_).count();
  std::fputs(fmt::format("\r{}, {:.0f} s\x1b[K", text(), seconds).c_str(), stderr);
}

void ProgressLine::erase() {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(shown_, false)) std::fputs("\r\x1b[K", stderr);
}

}  // namespace popjit::driver
