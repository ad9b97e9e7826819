// Solves batches of complementarity problems.
//
//   slackness::Solver solver(slackness::affine_model(n));
//   const slackness::Report report = solver.solve({.M = M, .q = q, .x = x});
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "slackness/batch.hpp"
#include "slackness/model.hpp"
#include "slackness/options.hpp"
#include "slackness/outcome.hpp"

namespace slackness {
namespace detail {
template <class Real>
class Backend;
template <class Real>
class ContactSolver;
class Histories;
}  // namespace detail

// Owns the work space and the threads. One call at a time; separate solvers are independent.
template <class Real = double>
class Solver {
 public:
  // Throws std::invalid_argument if an option is out of range or does not fit the model, and
  // std::runtime_error if a GPU engine is asked for and there is no usable GPU.
  explicit Solver(Model<Real> model, const Options& options = {});
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  // Takes a batch of any size, and allocates nothing. Bad numbers fail their own problem. Arrays of
  // the wrong shape, or bounds that the method cannot take, throw std::invalid_argument before
  // anything is written.
  Report solve(const Batch<Real>& batch);

  // Puts a solve on Options::stream and returns: it neither waits nor allocates, so it can be
  // captured in a CUDA graph. Every array is in device or managed memory, `sizes` and `contacts`
  // too, and `outcomes` must be given. Only the rungs of Engine::gpu_fused's own kernels are tried.
  // Throws std::invalid_argument if there are none for this model and method, or for `offsets`.
  void enqueue(const Batch<Real>& batch);

  // The history, in the last batch, of a problem that Options::trace names. It is valid until the
  // next call of `solve`.
  std::span<const TraceEntry> trace(std::size_t problem) const;

  // What `automatic` turned into, for the last batch.
  Engine engine() const;
  InstructionSet instruction_set() const;

 private:
  Model<Real> model_;
  int threads_;
  std::unique_ptr<detail::Histories> histories_;
  std::unique_ptr<detail::Backend<Real>> cpu_;
  std::unique_ptr<detail::Backend<Real>> gpu_;
  std::unique_ptr<detail::ContactSolver<Real>> contacts_;
  detail::Backend<Real>* last_used_ = nullptr;
};

}  // namespace slackness
