// Runs any method on the host, with each of its steps as a kernel: a thread per problem.
#include <variant>

#include "kernels/control/history.hpp"
#include "kernels/cuda/grid.cuh"
#include "kernels/cuda/staged.hpp"

namespace slackness::gpu {
namespace {

template <class Real>
struct Interleaver {
  kernels::Input<Real> source;
  Real absent;  // the value if there is no source
  List problems;
  Real* target;
  int pitch;
  // For a dense matrix: its size, the distance between its rows in the source, and its order.
  int side = 0;
  int source_pitch = 0;
  bool column_major = false;

  __device__ Real read(int slot, int k) const {
    if (side != source_pitch) k = k / side * source_pitch + k % side;
    return source.data == nullptr ? absent : source.of(problems[slot])[k];
  }
  __device__ void write(int slot, int k, Real value) const {
    if (column_major) k = k % side * side + k / side;
    Strided<Real>{target + slot, pitch}[k] = value;
  }
};

template <class Real>
__global__ void __launch_bounds__(kBlockSize, 1) clear_kernel(kernels::Inputs<Real> inputs) {
  const Task task(static_cast<int>(inputs.count));
  if (task.part == 0) inputs.clear_if_cold(task.position);
}

template <class Real>
void load(const Chunk<Real>& chunk, const StagedPass& pass, const Slots<Real>& slots,
          cudaStream_t stream) {
  const kernels::Inputs<Real>& in = chunk.inputs;
  const auto interleave = [&](kernels::Input<Real> source, int size, Real* target,
                              Real absent = 0) {
    move_in_tiles<Real, false>(
        Interleaver<Real>{source, absent, pass.problems, target, slots.pitch}, pass.problems.count,
        size, stream);
  };
  const bool from_best = pass.input_check.origin.kind == kernels::Origin::best;
  interleave(
      from_best ? kernels::Input<Real>{chunk.best, static_cast<std::size_t>(in.n)} : in.starts(),
      in.n, slots.arrays.x);
  interleave(in.lower, in.n, slots.arrays.lower);
  interleave(in.upper, in.n, slots.arrays.upper, kernels::kInfinity<Real>);
  interleave(in.params, in.parameter_count, slots.arrays.params);
  if (!in.affine) return;
  interleave(in.q, in.n, slots.arrays.q);
  const Interleaver<Real> matrices{
      in.m, 0,        pass.problems,  slots.arrays.entries, slots.shared_matrix ? 1 : slots.pitch,
      in.n, in.pitch, in.column_major};
  move_in_tiles<Real, false>(matrices, slots.shared_matrix ? 1 : pass.problems.count,
                             in.matrix_size(), stream);
}

// Calls action(p, slot) on each listed slot, and publishes what the slot then waits for.
template <class Real, class Method, class Action>
__global__ void __launch_bounds__(kBlockSize, 1)
    step_kernel(Slots<Real> slots, List list, Action action) {
  using State = typename Method::template State<Real>;
  const Task task(list.count);
  if (task.part > 0) return;
  const int slot = list[task.position];
  auto p = view_of<Method>(slots, slot);
  kernels::Progress<Real>& progress = p;
  progress = slots.progress[slot];
  if constexpr (!std::is_empty_v<State>) p.state = static_cast<State*>(slots.states)[slot];
  action(p, slot);
  if constexpr (!std::is_empty_v<State>) static_cast<State*>(slots.states)[slot] = p.state;
  slots.progress[slot] = progress;
  if (task.position == 0)
    for (int kind = 0; kind < Queues::kKinds; ++kind) slots.queues.next_lengths[kind] = 0;
  if (!p.running()) return;
  slots.queues.add(Queues::running, slot);
  if (!p.solving) return;
  slots.queues.add(Queues::solving, slot);
  if (p.symmetric)
    slots.queues.add(Queues::cholesky, slot);
  else
    slots.queues.add(Queues::lu, slot);
}

template <class Real>
struct Admit {
  Chunk<Real> chunk;
  List problems;
  kernels::InputCheck input_check;
  int iterations;

  __device__ void operator()(SlotProblem<Real>& p, int slot) const {
    static_cast<kernels::Progress<Real>&>(p) = {};
    p.fresh = true;
    const int left = chunk.rules.max_iterations - chunk.record_of(problems[slot]).iterations;
    p.budget = static_cast<Real>(min(iterations, left));
    input_check(p);
  }
};

struct Watch {
  kernels::StoppingTest stopping_test;

  template <class P>
  __device__ void operator()(P& p, int /*slot*/) const {
    stopping_test(p);
  }
};

template <class Real>
struct Trace {
  Chunk<Real> chunk;
  List problems;

  __device__ void operator()(SlotProblem<Real>& p, int slot) const {
    if (p.evaluations == 0) return;
    const int problem = problems[slot];
    p.cap_counts();
    const kernels::Record before = chunk.record_of(problem);
    kernels::add_to_history<Real>(
        chunk.inputs, problem,
        {p.x.span(p.n),
         p.f.span(p.n),
         {.iteration =
              before.iteration_after(static_cast<int>(p.iterations), static_cast<int>(p.sweeps)),
          .evaluations = before.evaluations + static_cast<int>(p.evaluations),
          .inner_iterations = static_cast<int>(p.inner_iterations),
          .merit = p.merit,
          .step = p.step_length}});
  }
};

template <class Real>
struct Retire {
  Chunk<Real> chunk;
  List problems;

  __device__ void operator()(SlotProblem<Real>& p, int slot) const {
    const int problem = problems[slot];
    p.cap_counts();
    chunk.attempts[problem] = {
        static_cast<kernels::Ending>(p.ending),    static_cast<int>(p.iterations),
        static_cast<int>(p.evaluations),           p.best_residual,
        static_cast<kernels::Grade>(p.best_grade), static_cast<int>(p.sweeps)};
    for (const int i : p.rows()) chunk.row(chunk.points, problem)[i] = p.best[i];
  }
};

template <class Method, class Step>
struct Apply {
  Method method;

  template <class P>
  __device__ void operator()(P& p, int /*slot*/) const {
    method(Step{}, p);
  }
};

template <class Method = kernels::Stateless, class Real, class Action>
void for_slots(Stage<Real>& stage, List list, const Action& action) {
  if (list.count == 0) return;
  stage.begin_step();
  launch(step_kernel<Real, Method, Action>, list.count, stage.stream(), stage.slots(), list,
         action);
}

template <class Real, class Method>
struct StagedGroup {
  Stage<Real>& stage;
  const Method& method;

  template <class Step>
  void each(Step /*step*/) {
    for_slots<Method>(stage, stage.active(), Apply<Method, Step>{method});
  }
  bool any_solving() { return stage.any_solving(); }
  void evaluate_trial() {
    stage.evaluate(stage.slots().arrays.trial, stage.slots().arrays.f_trial);
  }
  void differentiate() { stage.differentiate(); }
  void solve(kernels::System system) { stage.solve(system); }
  void solve_again(kernels::System system) { stage.solve(system); }
};

template <class Real, class Method>
void run_method(const Method& method, const Chunk<Real>& chunk, const StagedPass& pass,
                Stage<Real>& stage) {
  const std::size_t state_bytes =
      sizeof(typename Method::template State<Real>) * pass.problems.count;
  SLACKNESS_CHECK(cudaMemsetAsync, stage.slots().states, 0, state_bytes, stage.stream());
  StagedGroup<Real, Method> group{stage, method};
  method.start(group);
  while (true) {
    for_slots(stage, stage.active(), Watch{pass.stopping_test});
    if (chunk.inputs.tracer.count > 0)
      for_slots(stage, stage.active(), Trace<Real>{chunk, pass.problems});
    if (!stage.drop_finished()) return;
    method.iterate(group);
  }
}

}  // namespace

template <class Real>
void run_staged(const Chunk<Real>& chunk, const StagedPass& pass, Stage<Real>& stage) {
  const List all{nullptr, pass.problems.count};
  load(chunk, pass, stage.slots(), stage.stream());
  for_slots(stage, all, Admit<Real>{chunk, pass.problems, pass.input_check, pass.iterations});
  stage.evaluate(stage.slots().arrays.x, stage.slots().arrays.f);
  std::visit([&](const auto& method) { run_method(method, chunk, pass, stage); }, *pass.method);
  for_slots(stage, all, Retire<Real>{chunk, pass.problems});
}

template <class Real>
void clear_cold_starts(const kernels::Inputs<Real>& inputs, cudaStream_t stream) {
  if (inputs.cold != nullptr) launch(clear_kernel<Real>, inputs.count, stream, inputs);
}

// The build compiles this file once for each precision.
template void clear_cold_starts(const kernels::Inputs<SLACKNESS_REAL>&, cudaStream_t);
template void run_staged(const Chunk<SLACKNESS_REAL>&, const StagedPass&, Stage<SLACKNESS_REAL>&);

}  // namespace slackness::gpu
