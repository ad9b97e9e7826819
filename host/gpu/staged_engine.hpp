// The staged engine's side of a method's run: the slots, the lists of those that are still at work,
// and the calls into the vendor libraries.
#pragma once

#include <algorithm>
#include <utility>

#include "host/engine/validate.hpp"
#include "host/gpu/batched_solver.hpp"
#include "host/gpu/shared_product.hpp"
#include "host/plan/plan.hpp"
#include "kernels/cuda/compaction.hpp"
#include "kernels/cuda/device_function.hpp"
#include "kernels/cuda/staged.hpp"

namespace slackness::gpu {

template <class Real>
class StagedEngine final : public Stage<Real> {
 public:
  static std::size_t bytes_per_slot(const kernels::Shape& shape, const host::Plan& plan) {
    std::size_t values =
        BatchedSolver<Real>::values_per_system(shape, host::footprint_of(plan.ladder, shape.n)) +
        static_cast<std::size_t>(shape.n);
    auto sizes = sizes_for(shape, plan);
    sizes.derive(sizes, [&](std::size_t size) { return values += size; });
    return values * sizeof(Real) + kStateBytes + sizeof(kernels::Progress<Real>) + 64;
  }

  StagedEngine(const detail::ModelData<Real>& model, const DeviceFunction<Real>& function,
               const host::Plan& plan, int capacity, DeviceMemory& memory, cudaStream_t stream)
      : function_(function),
        cancel_(plan.cancel),
        stream_(stream),
        libraries_(stream),
        slots_(make_slots(host::shape_of(model), plan, capacity, memory)),
        solver_(slots_.shape, host::footprint_of(plan.ladder, model.size), capacity, libraries_,
                memory, stream),
        product_(model.sparse.get(), slots_, libraries_, memory, stream),
        scratch_(memory.take<char>(compaction_bytes(capacity)), compaction_bytes(capacity)) {
    for (int** list : {&running_, &spare_, &solving_})
      *list = memory.take<int>(static_cast<std::size_t>(capacity));
  }

  void run(const Chunk<Real>& chunk, const StagedPass& pass) {
    chunk_ = &chunk;
    slots_.shape = chunk.inputs;
    slot_count_ = pass.problems.count;
    slots_.shared_matrix = slots_.shape.affine && chunk.inputs.m.stride == 0;
    active_ = differentiating_ = {nullptr, slot_count_};
    may_be_symmetric_ = slots_.shape.affine;
    run_staged(chunk, pass, *this);
  }

  List pick(List list, const int* flags, int wanted, int* target) const {
    return compact(list, flags, wanted, target, scratch_, stream_);
  }

 private:
  static constexpr std::size_t kStateBytes = []<class... Methods>(std::variant<Methods...>*) {
    return std::max({sizeof(typename Methods::template State<Real>)...});
  }(static_cast<kernels::Method*>(nullptr));

  static kernels::Arrays<std::size_t> sizes_for(const kernels::Shape& shape,
                                                const host::Plan& plan) {
    return kernels::array_sizes(shape, host::footprint_of(plan.ladder, shape.n));
  }

  static Slots<Real> make_slots(const kernels::Shape& shape, const host::Plan& plan, int capacity,
                                DeviceMemory& memory) {
    const auto count = static_cast<std::size_t>(capacity);
    Slots<Real> slots{shape,
                      {},
                      capacity,
                      false,
                      memory.take_zeroed<kernels::Progress<Real>>(count),
                      memory.take<std::byte>(kStateBytes * count),
                      memory.take<int>(count)};
    // A product with a shared M also reads slots that are not in use, so those arrays start as 0.
    auto sizes = sizes_for(shape, plan);
    sizes.x = sizes.trial = sizes.q = 0;
    slots.arrays.derive(sizes, [&](std::size_t size) { return memory.take<Real>(size * count); });
    for (Real** array : {&slots.arrays.x, &slots.arrays.trial, &slots.arrays.q})
      *array = memory.take_zeroed<Real>(static_cast<std::size_t>(shape.n) * count);
    return slots;
  }

  const Slots<Real>& slots() const override { return slots_; }
  cudaStream_t stream() const override { return stream_; }
  List active() const override { return active_; }

  void evaluate(Real* x, Real* f) override {
    if (slots_.shared_matrix && !slots_.shape.tridiagonal)
      return product_.evaluate(slot_count_, x, f);
    function_.evaluate(*chunk_, slots_, active_, x, f, stream_);
  }

  // A slot that is backtracking has not moved, and keeps its Jacobian.
  void differentiate() override {
    function_.differentiate(*chunk_, slots_, differentiating_, stream_);
  }

  void note_step() override { solving_is_listed_ = false; }

  bool any_solving() override {
    differentiating_ = all_solving();
    return differentiating_.count > 0;
  }

  // Each list costs two launches and a wait, so none is made whose content is known.
  void solve(kernels::System system) override {
    const auto those_with = [&](int wish) {
      solving_is_listed_ = false;
      return pick(active_, slots_.flags, wish, solving_);
    };
    if (solver_.is_banded())
      return solver_.solve(slots_, all_solving(), system, Factorization::tridiagonal);
    if (system == kernels::System::general ||
        (system == kernels::System::jacobian && !may_be_symmetric_))
      return solver_.solve(slots_, all_solving(), system, Factorization::lu);
    const List symmetric =
        system == kernels::System::normal ? all_solving() : those_with(kWantsCholesky);
    solver_.solve(slots_, symmetric, system, Factorization::cholesky);
    const List others = those_with(kWantsLu);  // with those whose Cholesky has failed
    solver_.solve(slots_, others, system, Factorization::lu);
    if (symmetric.count == 0 && others.count == active_.count) may_be_symmetric_ = false;
  }

  List all_solving() {
    if (!solving_is_listed_)
      listed_ = pick(active_, slots_.flags, kWantsCholesky | kWantsLu, solving_);
    solving_is_listed_ = true;
    return listed_;
  }

  bool drop_finished() override {
    std::swap(running_, spare_);
    active_ = differentiating_ = pick(active_, slots_.flags, kRunning, running_);
    host::stop_if(cancel_);
    return active_.count > 0;
  }

  const DeviceFunction<Real>& function_;
  const std::atomic<bool>* cancel_;
  cudaStream_t stream_;
  Libraries libraries_;
  Slots<Real> slots_;
  BatchedSolver<Real> solver_;
  SharedProduct<Real> product_;
  std::span<char> scratch_;
  int* running_ = nullptr;
  int* spare_ = nullptr;
  int* solving_ = nullptr;

  const Chunk<Real>* chunk_ = nullptr;
  int slot_count_ = 0;
  List active_;
  List differentiating_;
  List listed_;
  bool solving_is_listed_ = false;
  bool may_be_symmetric_ = false;
};

}  // namespace slackness::gpu
