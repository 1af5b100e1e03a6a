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

void ProgressLine::update(std::uint64_t trial, Interactions so_far) {
  if (trial != finished_) return;
  const std::scoped_lock lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (now - last_drawn_ < redraw_interval) return;
  last_drawn_ = now;
  shown_ = true;
  const auto interactions = static_cast<double>(so_far);
  const std::string line =
      fmt::format("\r{}parallel time {:.4g}, {:.3g} interactions, {:.0f} s\x1b[K",
                  trials_ == 1 ? "" : fmt::format("trial {} of {}: ", trial + 1, trials_),
                  interactions / static_cast<double>(n_), interactions,
                  std::chrono::duration<double>(now - start_).count());
  std::fputs(line.c_str(), stderr);
}

void ProgressLine::finish_trial() {
  erase();
  ++finished_;
}

void ProgressLine::erase() {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(shown_, false)) std::fputs("\r\x1b[K", stderr);
}

}  // namespace popjit::driver
