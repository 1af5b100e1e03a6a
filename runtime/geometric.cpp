#include "popjit/runtime/geometric.hpp"

#include <cmath>

namespace popjit::runtime {

void GeometricSampler::refill(Random& random) {
  for (double& slot : exponentials_) {
    slot = (static_cast<double>(static_cast<std::int64_t>(random.next() >> 1)) + 0.5) * 0x1p-63;
  }
  for (double& slot : exponentials_) slot = -natural_log(slot);
  used_ = 0;
}

/// A double cannot tell long waits from their neighbours, so it only picks a block of them. The
/// block is at most 2^-40 of the mean, and over it the law is flat to that same share.
Interactions GeometricSampler::with_random_low_bits(double failures, double rate, Random& random) {
  const Interactions block = Interactions{1} << std::ilogb(least_plain_rate / rate);
  return (static_cast<Interactions>(failures) & ~(block - 1)) | random.below(block);
}

}  // namespace popjit::runtime
