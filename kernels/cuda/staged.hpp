// The staged engine's kernels that do not depend on the model's type.
#pragma once

#include "kernels/control/stopping_test.hpp"
#include "kernels/cuda/launch.hpp"
#include "kernels/methods.hpp"

namespace slackness::gpu {

// What a method's run needs from the engine, beside its own steps. Each works on the slots that
// `active()` lists.
template <class Real>
class Stage {
 public:
  virtual const Slots<Real>& slots() const = 0;
  virtual cudaStream_t stream() const = 0;
  virtual List active() const = 0;

  // Gives the slots empty queues, which a step's kernel is about to fill.
  virtual void begin_step() = 0;
  virtual void evaluate(Real* x, Real* f) = 0;
  virtual void differentiate() = 0;
  virtual bool any_solving() = 0;
  virtual void solve(kernels::System system) = 0;
  // Drops the slots whose runs have ended, and returns whether any may be left.
  virtual bool drop_finished() = 0;

 protected:
  ~Stage() = default;
};

// One method on some problems of a chunk. Problem `problems[s]` gets slot s.
struct StagedPass {
  List problems;
  const kernels::Method* method;
  kernels::InputCheck input_check;
  kernels::StoppingTest stopping_test;
  int iterations;
};

template <class Real>
void clear_cold_starts(const kernels::Inputs<Real>& inputs, cudaStream_t stream);

// Leaves Chunk::attempts and Chunk::points.
template <class Real>
void run_staged(const Chunk<Real>& chunk, const StagedPass& pass, Stage<Real>& stage);

}  // namespace slackness::gpu
