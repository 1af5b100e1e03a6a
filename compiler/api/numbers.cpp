#include <algorithm>

#include "popjit/api/popjit.hpp"
#include "popjit/syntax/number.hpp"

namespace popjit {

std::optional<__uint128_t> parse_count(std::string_view text) {
  const std::optional<syntax::Decimal> number = syntax::parse_decimal(text);
  return number && number->is_whole() ? number->times(1) : std::nullopt;
}

std::optional<Time> Time::parse(std::string_view text) {
  const std::optional<syntax::Decimal> number = syntax::parse_decimal(text);
  if (!number) return {};
  Time time;
  time.digits_ = number->digits;
  time.exponent_ = number->exponent;
  return time;
}

Interactions Time::interactions(std::uint64_t n, std::uint64_t multiple) const {
  const auto product = syntax::Decimal{digits_, exponent_}.times(__uint128_t{n} * multiple);
  return std::min(product.value_or(max_interactions), max_interactions);
}

double Sample::parallel_time() const {
  return static_cast<double>(interactions) / static_cast<double>(n);
}

}  // namespace popjit
