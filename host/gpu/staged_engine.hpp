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
    const auto count = static_cast<std::size_t>(capacity);
    for (int*& queue : slots_.queues.slots) queue = memory.take<int>(count);
    spare_ = memory.take<int>(count);
    slots_.queues.lengths = memory.take_zeroed<int>(2 * Queues::kKinds);
    slots_.queues.next_lengths = slots_.queues.lengths + Queues::kKinds;
  }

  void run(const Chunk<Real>& chunk, const StagedPass& pass) {
    chunk_ = &chunk;
    slots_.shape = chunk.inputs;
    slot_count_ = pass.problems.count;
    slots_.shared_matrix = slots_.shape.affine && chunk.inputs.m.stride == 0;
    active_ = {nullptr, slot_count_};
    has_dropped_ = false;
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
                      {}};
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
    if (active_.count == 0) return;
    if (slots_.shared_matrix && !slots_.shape.tridiagonal)
      return product_.evaluate(slot_count_, x, f);
    function_.evaluate(*chunk_, slots_, active_, x, f, stream_);
  }

  // A slot that is backtracking has not moved, and keeps its Jacobian.
  void differentiate() override {
    function_.differentiate(*chunk_, slots_,
                            is_known_ && has_asked_ ? queued(Queues::solving) : active_, stream_);
  }

  void begin_step() override {
    std::swap(slots_.queues.lengths, slots_.queues.next_lengths);
    is_known_ = has_asked_ = false;
  }

  bool any_solving() override {
    has_asked_ = true;
    return queued(Queues::solving).count > 0;
  }

  void solve(kernels::System system) override {
    const auto factorize = [&](Queues::Kind kind, Factorization factorization) {
      solver_.solve(slots_, queued(kind), system, factorization);
    };
    if (solver_.is_banded()) return factorize(Queues::solving, Factorization::tridiagonal);
    if (system == kernels::System::general) return factorize(Queues::solving, Factorization::lu);
    const bool normal = system == kernels::System::normal;
    const Queues::Kind symmetric = normal ? Queues::solving : Queues::cholesky;
    if (!normal) factorize(Queues::lu, Factorization::lu);
    if (queued(symmetric).count == 0) return;
    factorize(symmetric, Factorization::cholesky);
    read_lengths();
    factorize(Queues::after_cholesky, Factorization::lu);
  }

  // The host waits once after a step whose queues it needs, and drops the ended slots then.
  List queued(Queues::Kind kind) {
    if (!is_known_) {
      read_lengths();
      if (!is_traced()) drop();
    }
    return {slots_.queues.slots[kind], lengths_[kind]};
  }

  void read_lengths() {
    SLACKNESS_CHECK(cudaMemcpyAsync, lengths_, slots_.queues.lengths, sizeof lengths_,
                    cudaMemcpyDeviceToHost, stream_);
    SLACKNESS_CHECK(cudaStreamSynchronize, stream_);
    is_known_ = true;
  }

  void drop() {
    std::swap(slots_.queues.slots[Queues::running], spare_);
    active_ = {spare_, lengths_[Queues::running]};
    has_dropped_ = true;
  }

  // A history needs each slot's last point, and needs it once.
  bool is_traced() const { return chunk_->inputs.tracer.count > 0; }

  // A round that has waited already need not wait again: the next one's wait finds who has ended.
  bool drop_finished() override {
    if (!has_dropped_) {
      read_lengths();
      drop();
    }
    has_dropped_ = has_asked_ = false;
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
  int* spare_ = nullptr;  // the queue that `active_` lists, while steps fill the other

  const Chunk<Real>* chunk_ = nullptr;
  int slot_count_ = 0;
  List active_;
  int lengths_[Queues::kKinds] = {};
  bool is_known_ = false;     // those are the last step's
  bool has_asked_ = false;    // since that step, whether any slot is solving
  bool has_dropped_ = false;  // in this round
};

}  // namespace slackness::gpu
