// The derivative of one solution of a contact_model. Sensitivity gives that by q and the bounds, on
// a dense M, and all other data act as a change of q does. With u = H^-1 J' x and e = dmu / mu:
//
//   dq + (dM + dcompliance) x + dJ u + J H^-1 (dJ' x - dH u) + e F + M (e x).
//
// The last two terms are there because a friction row with the coefficient (1 + e) mu is the same
// as one with mu, whose impulse is counted in units of 1 + e. So dx also has the part e x.
#pragma once

#include "host/cpu/contact/world.hpp"
#include "kernels/derivatives/changes.hpp"

namespace slackness::host {

class WorldSensitivity {
 public:
  WorldSensitivity(const WorldCapacity& capacity, const kernels::PanelAlgebra& algebra);

  // In reverse, it adds to gradients that are 0.
  template <class Real>
  Regularity run(const WorldView<Real>& solved, const WorldView<Real>& arrays,
                 const kernels::Changes<Real>& request);

 private:
  template <class Real>
  void gather_changes(const WorldView<Real>& changes);
  template <class Real>
  void scatter_gradients(const WorldView<Real>& gradients);
  Regularity differentiate(bool reverse, const kernels::Tolerance& tolerance, double epsilon);
  void form_dense_matrix();
  void respond(const double* impulses, double* velocity) const;

  World world_;
  Arena arena_;
  double *m_, *scratch_;
  double *q_, *lower_, *upper_, *x_, *shares_;  // changes or gradients; the last is e
  double *u_, *other_;                          // velocities
};

}  // namespace slackness::host
