// A copy of one problem with contacts, which is sparse and in double, and the check of its answer.
#pragma once

#include <optional>

#include "host/cpu/contact/delassus.hpp"
#include "kernels/verify/residual_checker.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::host {

struct WorldCapacity {
  int rows;  // places
  int dofs;

  template <class Real>
  static WorldCapacity of(const detail::ModelData<Real>& model) {
    return {WorldRows::capacity(model.size, model.is_contact_model && model.contacts == 0),
            model.dofs};
  }
};

class World {
 public:
  World(const WorldCapacity& capacity, const kernels::PanelAlgebra& algebra);

  // False for bad data. The rows are loaded even then.
  template <class Real>
  bool load(const WorldView<Real>& view);
  // Takes the caller's x as it is, and not repaired.
  template <class Real>
  void load_point(const WorldView<Real>& view) {
    for (int i = 0; i < view.n; ++i) rows_.x[rows_.place[i]] = view.x[i];
  }

  WorldRows& rows() { return rows_; }
  // Null unless the problem has H and J.
  const Bodies* bodies() const { return bodies_ ? &*bodies_ : nullptr; }
  // Formed when it is first asked for. Each block of rows has its diagonal block.
  const BlockMatrix& matrix();

  // These judge rows().x as ResidualChecker does, and go by the caller's M, or H and J.
  kernels::Assessment assess(bool precisely);
  kernels::Assessment assess_against(const kernels::Tolerance& tolerance);
  // For the point that was last assessed: F, and whether only the rounding of numbers with this
  // epsilon keeps it from the tolerance.
  const double* f() const { return f_; }
  bool is_at_floor(double tolerance, double epsilon) const;

 private:
  template <class Real>
  void load_matrix(const MatrixView<Real>& given);
  void complete_diagonal();
  template <class Sum>
  void multiply(Sum* sums);
  bool meets_relative(const kernels::Tolerance& tolerance);

  Arena arena_;
  WorldRows rows_;
  BlockMatrix matrix_;
  bool has_matrix_ = false;
  std::optional<Bodies> bodies_;
  std::optional<Delassus> delassus_;
  double *f_, *doubt_, *scratch_;
  long double* wide_;
  std::uint64_t* bits_;  // with a 0 before them, for the dummies
};

}  // namespace slackness::host
