#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "popjit/ir/evaluator.hpp"

namespace popjit::check {

/// A pair of numbered states and the flag between them.
struct NumberedPair {
  std::uint32_t initiator = 0, responder = 0;
  std::uint32_t flag = 0;

  bool operator==(const NumberedPair&) const = default;
};

/// Makes the pairs of a product of layers cheap. A layer's rules see only a little of a state, its
/// view, and few views serve thousands of states. So what each layer does is remembered by views,
/// and most pairs are put together from that, without calling the transition function.
class LayerMemo {
 public:
  LayerMemo(const ir::Program& program, ir::ValueStore& values);

  /// States must be added in the order of their numbers.
  void add(ir::Value state);
  /// For offers that have no conflict and no fault.
  void remember(NumberedPair pair, std::span<const ir::Offer> offers);

  /// Turns the pair into its outcome. False, and the pair means nothing, if some layer has not met
  /// these views, if the outcome has a new state, or if layers conflict.
  [[gnu::always_inline]] bool recall(NumberedPair& pair) const {
    if (!usable_) return false;
    std::uint64_t initiator = keys_[pair.initiator];
    std::uint64_t responder = keys_[pair.responder];
    unsigned marks = 0;
    const std::uint32_t* row = &views_[pair.initiator * layer_count_];
    const std::uint32_t* column = &views_[pair.responder * layer_count_];
    for (const Layer& layer : layers_) {
      const Effect& effect = layer.effects[layer.position(*row++, *column++, pair.flag)];
      initiator ^= effect.initiator;
      responder ^= effect.responder;
      marks |= effect.marks;
    }
    if (marks >= (clears_edge | sets_edge)) return false;
    if (marks != 0) pair.flag = marks == sets_edge ? 1 : 0;
    return find(initiator, pair.initiator) && find(responder, pair.responder);
  }

 private:
  static constexpr std::uint8_t clears_edge = 1, sets_edge = 2, unknown = 4;

  /// The bits of the two keys that change.
  struct Effect {
    std::uint64_t initiator = 0, responder = 0;
    std::uint8_t marks = unknown;
  };

  struct Test {
    const ir::Matcher* matcher;
    const ir::Pattern* pattern;
    std::size_t layer;
  };

  struct Layer {
    /// The layers whose values its rules use, and the patterns that only test the others.
    std::vector<bool> reads;
    std::vector<Test> tests;
    ir::ValueMap<std::uint64_t> codes;
    std::map<std::vector<std::uint64_t>, std::uint32_t> views;
    std::size_t stride = 0;
    std::vector<Effect> effects;

    std::size_t position(std::size_t row, std::size_t column, std::size_t flag) const {
      return (flag * stride + row) * stride + column;
    }
  };

  static std::uint64_t scrambled(std::uint64_t key) {
    key *= 0x9e3779b97f4a7c15;
    return key ^ key >> 32;
  }

  bool find(std::uint64_t key, std::uint32_t& state) const {
    const auto found = numbers_.find(scrambled(key));
    if (found != numbers_.end()) state = found->second;
    return found != numbers_.end();
  }

  /// The value's number within its layer, shifted to that layer's bits of a key.
  std::uint64_t code(std::size_t layer, ir::Value value);
  std::uint32_t view(Layer& layer, ir::Value state);

  const ir::Program& program_;
  const ir::ValueStore& values_;
  ir::Evaluator evaluator_;
  /// False without layers, and once a layer has too many values or views.
  bool usable_;
  std::size_t layer_count_;
  std::vector<Layer> layers_;
  /// By state: the codes of its values, and its view for each layer.
  std::vector<std::uint64_t> keys_;
  std::vector<std::uint32_t> views_;
  tsl::robin_map<std::uint64_t, std::uint32_t> numbers_;
};

}  // namespace popjit::check
