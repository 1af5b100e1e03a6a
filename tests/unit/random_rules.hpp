#pragma once

#include <cstdint>
#include <string>

namespace popjit::test {

/// A well-formed file that uses every kind of pattern and expression. Its rules may well conflict,
/// overflow and divide by zero.
std::string random_rules(std::uint64_t seed, int rules);

}  // namespace popjit::test
