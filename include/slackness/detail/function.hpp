// A model with its type erased: one indirect call evaluates a whole group of problems.
#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <vector>

#include "slackness/contacts.hpp"
#include "slackness/detail/sparse_function.hpp"

namespace slackness {
struct Options;
namespace host {
struct Plan;
}
}  // namespace slackness

namespace slackness::detail {

// Every array holds `lanes` problems, interleaved: entry i of problem k is at i * lanes + k.
template <class Real>
class Function {
 public:
  virtual ~Function() = default;

  // Whether `lanes` may be more than 1.
  virtual bool has_lanes() const = 0;
  // Numbers per problem that the scratch below must have.
  virtual std::size_t scratch_size() const = 0;

  virtual void evaluate(int lanes, const Real* x, const Real* params, Real* f,
                        Real* scratch) const = 0;
  // The Jacobian is written row after row.
  virtual void differentiate(int lanes, const Real* x, const Real* params, Real* jacobian,
                             Real* scratch) const = 0;
  // For one problem, the change of F as the parameters move along `direction`. The scratch also has
  // at least 2 (2 size + parameter_count) numbers.
  virtual void differentiate_along(const Real* x, const Real* params, const Real* direction,
                                   Real* change, Real* scratch) const = 0;
  // One problem in plain double arithmetic, which has the last word on "solved".
  virtual void evaluate_plainly(const double* x, const double* params, double* f,
                                double* scratch) const = 0;

  // Null unless the Jacobian's pattern is known.
  virtual std::unique_ptr<SparseFunction> sparse_form() const { return nullptr; }
};

template <class Real>
class SparseMatrix : public Pattern {
 public:
  std::vector<Real> values;

  // Row after row, for the dense methods. The first call makes it, or throws std::invalid_argument
  // past kMaxDenseSize.
  const std::vector<Real>& dense() const;

 private:
  mutable std::once_flag once_;
  mutable std::vector<Real> dense_;
};

template <class Real>
struct ModelData;
template <class Real>
class Backend;
template <class Real>
class DerivativeBackend;

// How a model reaches the GPU engines, which the core library does not link.
template <class Real>
class GpuSupport {
 public:
  virtual ~GpuSupport() = default;
  // Throws GpuUnavailable.
  virtual std::unique_ptr<Backend<Real>> make_backend(const ModelData<Real>& model,
                                                      const host::Plan& plan,
                                                      const Options& options) const = 0;
  virtual std::unique_ptr<DerivativeBackend<Real>> make_differentiator(
      const ModelData<Real>& model, const Options& options) const = 0;
};

template <class Real>
struct ModelData {
  int size = 0;
  int parameter_count = 0;
  int contacts = 0;
  std::shared_ptr<const Function<Real>> function{};  // null for F = Mx + q
  std::shared_ptr<const SparseMatrix<Real>> sparse{};
  bool tridiagonal = false;
  std::shared_ptr<const GpuSupport<Real>> gpu{};  // null if the model was built without it

  bool is_contact_model = false;
  int dofs = 0;
  FrictionLaw law = FrictionLaw::coulomb;
  bool has_pattern = false;  // `function` has a sparse form

  bool is_affine() const { return function == nullptr; }
  bool is_sparse() const { return sparse || has_pattern; }
  bool is_dense() const { return is_affine() && !sparse && !tridiagonal; }
};

// Defined in slackness::cuda.
template <class Real>
std::shared_ptr<const GpuSupport<Real>> affine_gpu_support();

}  // namespace slackness::detail
