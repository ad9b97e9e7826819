// H and J of one problem, in panels. Only the degrees of freedom that the rows can move are kept.
//
// A vector of velocities has velocities() entries, and one of rows has the places of WorldRows.
#pragma once

#include "host/cpu/contact/panel_factors.hpp"
#include "host/cpu/contact/world_rows.hpp"

namespace slackness::host {

class Bodies {
 public:
  Bodies(int most_rows, int dofs, const kernels::PanelAlgebra& algebra, Arena& arena);

  // False if a number is not finite, or H is not symmetric and positive definite.
  template <class Real>
  bool load(const WorldView<Real>& view, const WorldRows& rows);

  int most_panels() const { return most_panels_; }
  int panels() const { return count_; }
  int velocities() const { return count_ * kernels::kPanelPitch; }
  // -1 for a degree of freedom that is not kept.
  int place_of(int dof) const {
    const int panel = kept_as_[dof / kernels::kPanel];
    return panel < 0 ? -1 : panel * kernels::kPanelPitch + dof % kernels::kPanel;
  }

  const kernels::PanelAlgebra& algebra() const { return algebra_; }
  const BlockTable<kernels::Tile>& mass() const { return h_; }
  const kernels::PanelMatrix& factors() const { return factors_.matrix(); }
  const kernels::Strips& jacobian() const { return j_; }
  // About the diagonal of H^-1, from below.
  double mobility(int place) const {
    const int k = place % kernels::kPanelPitch;
    return k < kernels::kPanel ? factors_.matrix().diagonal[place / kernels::kPanelPitch].rows[k][k]
                               : 0;
  }

  void multiply(const double* u, double* v) const { algebra_.multiply[0](j_, u, v); }  // J u
  void multiply_sizes(const double* u, double* v) const { algebra_.multiply[1](j_, u, v); }
  void multiply_transposed(const double* x, double* g, bool sizes = false) const;
  void multiply_by_mass(const double* u, double* g) const;
  void divide_by_mass(double* g) const { algebra_.solve(factors_.matrix(), g); }

  // v = J H^-1 J' x, and an estimate of its error with a wide margin.
  void evaluate(const double* x, double* v, double* doubt) const;

 private:
  int keep(int panel);
  // Copies three rows. put(kept panel) gives where their entries in it go, which are 0 until then.
  template <class Real, class Put>
  void gather(const MatrixView<Real>& matrix, const int* rows, const Put& put);
  template <class Real>
  void load_jacobian(const MatrixView<Real>& matrix, const WorldRows& rows);
  template <class Real>
  void load_mass(const MatrixView<Real>& matrix);
  void fill_in_absent_dofs();
  bool transpose_mass(double asymmetry);

  const kernels::PanelAlgebra algebra_;
  const int most_panels_;
  int count_ = 0;
  int *kept_as_, *original_;
  int* strip_of_;                // the last one in each kept panel
  BlockTable<kernels::Tile> h_;  // transposed
  kernels::Strips j_;
  PanelFactors factors_;
  std::uint64_t* bits_;
  double *u_, *rest_, *sizes_;
};

}  // namespace slackness::host
