#include <iostream>

#include "popjit/api/popjit.hpp"

int main() {
  const popjit::Protocol election({"election.pp", "L + L -> L + F\ninit L: n"});
  popjit::RunOptions options;
  options.n = 1000;
  options.trials = 3;
  for (const popjit::Result& result : election.run(options)) {
    std::cout << result.parallel_time() << '\n';
  }
}
