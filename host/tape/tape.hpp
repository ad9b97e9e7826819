// A model that arrives at run time, from an AMPL file or from tracing Python.
#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "host/tape/program.hpp"
#include "slackness/model.hpp"

namespace slackness::tape {

class Expr;
class Graph;

struct Tape {
  int size = 0;
  int parameter_count = 0;
  bool affine = false;  // in x
  Program values;
  // Only the entries that can differ from 0, in the pattern's order. Up to kMaxDenseSize, they are
  // numbered as TapeFunctor has it.
  Program jacobian;
  detail::Pattern pattern{};
  Program limits{};  // see SparseFunction::write_limits; empty if there are none

  int registers() const { return std::max(values.registers, jacobian.registers); }
  // Into a matrix of zeros, row after row. Like Program::run, it is not for an inner loop.
  void differentiate(const double* x, const double* params, double* entries) const;
};

using SharedTape = std::shared_ptr<const Tape>;

// Differentiates F, which adds to the graph. Throws std::invalid_argument past a limit.
SharedTape record(Graph& graph, std::span<const Expr> f, int parameter_count);
SharedTape record(Graph& graph, std::span<const Expr> f, int parameter_count,
                  std::span<const Expr> limits);

std::unique_ptr<detail::SparseFunction> sparse_form_of(const SharedTape& tape);

// Without GPU code.
template <class Real>
Model<Real> model_of(const SharedTape& tape);

// Defined with the GPU engines.
template <class Real>
std::shared_ptr<const detail::GpuSupport<Real>> gpu_support(const SharedTape& tape);

}  // namespace slackness::tape
