#pragma once

#include "popjit/runtime/configuration.hpp"
#include "popjit/runtime/model.hpp"

namespace popjit::runtime {

/// Whether no pair of agents can change anything. It costs the edges and the pairs of live states.
bool is_silent(Model& model, const Configuration& configuration);

}  // namespace popjit::runtime
