#pragma once

#include <array>
#include <cstddef>

#include "popjit/runtime/logarithm.hpp"
#include "popjit/runtime/random.hpp"
#include "popjit/runtime/types.hpp"

namespace popjit::runtime {

/// Draws the number of tries up to and including the first success.
class GeometricSampler {
 public:
  /// For a chance of success between 1e-31 and 1.
  Interactions draw(double chance, Random& random) {
    if (chance >= 1) return 1;
    if (used_ == exponentials_.size()) refill(random);
    const double rate = log_of_complement(chance);
    const double failures = exponentials_[used_++] / rate;
    if (rate > least_plain_rate)
      return static_cast<std::uint64_t>(static_cast<std::int64_t>(failures)) + 1;
    return with_random_low_bits(failures, rate, random) + 1;
  }

 private:
  static constexpr double least_plain_rate = 0x1p-40;

  void refill(Random& random);
  static Interactions with_random_low_bits(double failures, double rate, Random& random);

  std::array<double, 32> exponentials_{};
  std::size_t used_ = exponentials_.size();
};

}  // namespace popjit::runtime
