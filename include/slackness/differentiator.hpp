// Derivatives of solutions by their data, from the implicit function theorem.
//
//   solver.solve(batch);
//   slackness::Differentiator(model).jvp(batch, {.q = dq, .x = dx});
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
class DerivativeBackend;
template <class Real>
class ContactDifferentiator;
}  // namespace detail

// A change of each array of a Batch, or a gradient by it, in that array's layout. All but x are
// optional.
template <class Real = double>
struct Derivatives {
  Array<Real> M{};
  Array<Real> q{};
  Array<Real> mu{};
  Array<Real> params{};
  Array<Real> lower{};
  Array<Real> upper{};
  Array<Real> x{};
  std::span<Regularity> regularity{};  // out, one per problem
  // For a contact_model. A sparse matrix keeps the pattern that it has in the batch.
  Array<Real> H{};
  Array<Real> J{};
  Array<Real> compliance{};
};

// Owns the work space and the threads. One call at a time, which allocates nothing.
template <class Real = double>
class Differentiator {
 public:
  // Pass the options that the solver has. The engine, the threads, the tolerances, least_norm and
  // the GPU's matter here. `automatic` uses a GPU for arrays that are on it. Throws as Solver does.
  explicit Differentiator(Model<Real> model, const Options& options = {});
  Differentiator(Differentiator&&) noexcept;
  Differentiator& operator=(Differentiator&&) noexcept;
  ~Differentiator();

  // Both take a batch whose x holds solutions, and return how many of those are not regular.

  // Jacobian-vector products: reads changes of the data, which may be shared, and writes that of x.
  std::size_t jvp(const Batch<Real>& solved, const Derivatives<Real>& changes);
  // Vector-Jacobian products: reads a gradient by x, and writes each problem's gradients by the
  // data.
  std::size_t vjp(const Batch<Real>& solved, const Derivatives<Real>& gradients);

 private:
  std::size_t derive(const Batch<Real>& solved, const Derivatives<Real>& arrays, bool reverse);

  Model<Real> model_;
  double tolerance_ = 0;
  double relative_tolerance_ = 0;
  bool least_norm_ = false;
  std::unique_ptr<detail::DerivativeBackend<Real>> cpu_;
  std::unique_ptr<detail::DerivativeBackend<Real>> gpu_;
  std::unique_ptr<detail::ContactDifferentiator<Real>> contacts_;
};

}  // namespace slackness
