#include "popjit/check/layer_memo.hpp"

#include <algorithm>

namespace popjit::check {
namespace {

constexpr std::size_t max_views = 1024;

/// Whether more matters of a value than that the pattern matches it.
bool uses_value(const ir::Pattern& pattern) {
  return pattern.slot || pattern.kind == ir::Pattern::Kind::computed ||
         std::ranges::any_of(pattern.parts, uses_value);
}

}  // namespace

LayerMemo::LayerMemo(const ir::Program& program, ir::ValueStore& values)
    : program_(program),
      values_(values),
      evaluator_(program, values),
      usable_(program.is_layered()),
      layer_count_(program.layers.size()) {
  if (!usable_) return;
  // A lookup that collides costs a missed branch, and there are two for each pair.
  numbers_.max_load_factor(0.2F);
  layers_.resize(program.layers.size());
  for (std::size_t layer = 0; layer < layer_count_; ++layer) {
    layers_[layer].reads.resize(layer_count_);
    layers_[layer].reads[layer] = true;
  }
  for (const ir::Rule& rule : program.rules) {
    Layer& own = layers_[rule.layer];
    for (std::size_t part = 0; part < 2 * layer_count_; ++part) {
      const std::size_t layer = part / 2;
      const ir::Pattern& pattern = rule.left.patterns[part % 2].parts[layer];
      if (uses_value(pattern)) own.reads[layer] = true;
      if (!own.reads[layer] && pattern.kind != ir::Pattern::Kind::any)
        own.tests.push_back({&rule.left, &pattern, layer});
    }
  }
}

std::uint64_t LayerMemo::code(std::size_t layer, ir::Value value) {
  const std::size_t bits = 64 / layer_count_;
  ir::ValueMap<std::uint64_t>& codes = layers_[layer].codes;
  const std::uint64_t number = codes.try_emplace(value, codes.size()).first->second;
  if (number >> bits != 0) usable_ = false;
  return number << (bits * layer);
}

std::uint32_t LayerMemo::view(Layer& layer, ir::Value state) {
  const std::span<const ir::Value> fields = values_.fields(state);
  std::vector<std::uint64_t> seen;
  for (std::size_t read = 0; read < fields.size(); ++read) {
    if (layer.reads[read]) seen.push_back(code(read, fields[read]));
  }
  for (const Test& test : layer.tests) {
    seen.push_back(evaluator_.may_match(*test.matcher, *test.pattern, fields[test.layer]) ? 1 : 0);
  }
  const std::uint32_t number =
      layer.views.try_emplace(seen, static_cast<std::uint32_t>(layer.views.size())).first->second;
  if (number == max_views) usable_ = false;
  if (usable_ && number == layer.stride) {
    // What was remembered is cheap to learn again.
    layer.stride = std::max<std::size_t>(16, 2 * layer.stride);
    layer.effects.assign(2 * layer.stride * layer.stride, {});
  }
  return number;
}

void LayerMemo::add(ir::Value state) {
  if (!usable_) return;
  std::uint64_t key = 0;
  for (std::size_t layer = 0; layer < layer_count_; ++layer) {
    key |= code(layer, values_.fields(state)[layer]);
    views_.push_back(view(layers_[layer], state));
  }
  numbers_.emplace(scrambled(key), static_cast<std::uint32_t>(keys_.size()));
  keys_.push_back(key);
}

void LayerMemo::remember(NumberedPair pair, std::span<const ir::Offer> offers) {
  if (!usable_) return;
  const auto effect_of = [&](std::size_t layer) -> Effect& {
    return layers_[layer]
        .effects[layers_[layer].position(views_[pair.initiator * layer_count_ + layer],
                                         views_[pair.responder * layer_count_ + layer], pair.flag)];
  };
  for (std::size_t layer = 0; layer < layer_count_; ++layer) effect_of(layer) = {0, 0, 0};
  const std::size_t bits = 64 / layer_count_;
  for (const ir::Offer& offer : offers) {
    const ir::Rule& rule = program_.rules[offer.rule];
    const std::uint64_t own_bits = ((std::uint64_t{1} << bits) - 1) << (bits * rule.layer);
    Effect& effect = effect_of(rule.layer);
    effect.initiator =
        (keys_[pair.initiator] & own_bits) ^ code(rule.layer, offer.outcome.initiator);
    effect.responder =
        (keys_[pair.responder] & own_bits) ^ code(rule.layer, offer.outcome.responder);
    if (rule.sets_edge) effect.marks = offer.outcome.connected ? sets_edge : clears_edge;
  }
}

}  // namespace popjit::check
