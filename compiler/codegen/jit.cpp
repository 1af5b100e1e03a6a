#include "popjit/codegen/jit.hpp"

#include <fmt/core.h>

#include <map>
#include <mutex>

#include "popjit/codegen/emit.hpp"
#include "popjit/codegen/ground_rules.hpp"
#include "popjit/codegen/machine.hpp"

namespace popjit::codegen {
namespace {

/// The optimiser's time grows faster than the number of rules.
constexpr std::size_t max_optimised_rules = 200;

bool is_worth_optimising(const ir::Program& program, std::span<const std::uint32_t> rules,
                         const JitOptions& options) {
  double pairs = 0;
  for (const std::uint32_t rule : rules) {
    double bindings = 1;
    for (const auto& domain : program.rules[rule].left.slots) {
      if (domain) bindings *= static_cast<double>(domain->size());
    }
    pairs += bindings;
  }
  return pairs >= options.least_pairs_to_optimise && rules.size() <= max_optimised_rules;
}

class CompiledOffers final : public ir::OfferFunction {
 public:
  CompiledOffers(TransitionFunction function, const GroundRules& ground, std::size_t rules,
                 ir::ValueStore& values)
      : function_(function),
        ground_(ground),
        offers_(rules),
        context_{nullptr, &values, make_tuple} {}

  std::span<const ir::Offer> offers(const ir::Meeting& meeting) override {
    context_.fields = context_.values->all_fields();
    std::size_t count = function_(&context_, &meeting, offers_.data());
    if (!ground_.empty()) count += ground_.offers(meeting, std::span(offers_).subspan(count));
    return {offers_.data(), count};
  }

 private:
  static std::int64_t make_tuple(TransitionContext* context, const ir::Value* fields,
                                 std::uint64_t size) {
    const ir::Value tuple = context->values->tuple({fields, size});
    context->fields = context->values->all_fields();
    return tuple.payload;
  }

  TransitionFunction function_;
  const GroundRules& ground_;
  std::vector<ir::Offer> offers_;
  TransitionContext context_;
};

}  // namespace

struct Jit::State {
  State(ir::Program& source, const JitOptions& options)
      : program(source),
        ground(source, options.max_compiled_ground_rules),
        optimises_rules(is_worth_optimising(source, ground.other_rules(), options)) {}

  void emit_protocol(llvm::Module& module) const {
    emit_transition(module, program, ground.other_rules(), "transition");
    if (program.until) emit_condition(module, program, *program.until, "until");
  }

  const ir::Program& program;
  GroundRules ground;
  bool optimises_rules;
  Machine machine;
  TransitionFunction transition = nullptr;
  runtime::Condition until = nullptr;
  std::mutex mutex;
  std::map<runtime::KernelKind, runtime::StepKernel> kernels;
};

Jit::Jit(ir::Program& program, const JitOptions& options)
    : state_(std::make_unique<State>(program, options)) {
  Machine& machine = state_->machine;
  machine.compile([&](llvm::Module& module) { state_->emit_protocol(module); },
                  state_->optimises_rules);
  state_->transition = machine.function<TransitionFunction>("transition");
  if (program.until) state_->until = machine.function<runtime::Condition>("until");
}

Jit::~Jit() = default;

std::unique_ptr<ir::OfferFunction> Jit::offer_function(ir::ValueStore& values) const {
  return std::make_unique<CompiledOffers>(state_->transition, state_->ground,
                                          state_->program.rules.size(), values);
}

runtime::Condition Jit::until() const { return state_->until; }

runtime::StepKernel Jit::step_kernel(runtime::KernelKind kind,
                                     const runtime::TransitionTable* table) const {
  const std::scoped_lock lock(state_->mutex);
  runtime::StepKernel& kernel = state_->kernels[kind];
  if (kernel == nullptr) {
    const std::string name = fmt::format("step{}", state_->kernels.size());
    state_->machine.compile(
        [&](llvm::Module& module) { emit_step_kernel(module, state_->program, kind, table, name); },
        true);
    kernel = state_->machine.function<runtime::StepKernel>(name);
  }
  return kernel;
}

std::string Jit::listing(Listing form, runtime::KernelKind kind,
                         const runtime::TransitionTable* table) const {
  const auto emit = [&](llvm::Module& module) {
    state_->emit_protocol(module);
    emit_step_kernel(module, state_->program, kind, table, "step");
  };
  const std::scoped_lock lock(state_->mutex);
  return state_->machine.listing(emit, state_->ground.other_rules().size() <= max_optimised_rules,
                                 form);
}

}  // namespace popjit::codegen
