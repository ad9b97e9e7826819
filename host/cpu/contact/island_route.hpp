// The route for many contacts. It splits a problem into islands, and takes each up a ladder of its
// own, on sparse factors and in double.
#pragma once

#include <optional>

#include "host/cpu/island.hpp"
#include "host/plan/plan.hpp"
#include "kernels/methods/cone_interior_point.hpp"

namespace slackness::host {

class IslandRoute {
 public:
  // Up to here, whole problems across the lanes are quicker.
  static constexpr int kMostOnLanes = 8;
  static bool takes(const kernels::Shape& shape) {
    return shape.contacts() > kMostOnLanes && shape.cone_rows() == shape.n;
  }

  IslandRoute(int most_contacts, const Plan& plan, const kernels::BlockAlgebra& algebra);

  // Writes the best point of all rungs. The counts are those of the slowest island. Nothing for bad
  // data, which the ladder reports.
  template <class Real>
  std::optional<kernels::Attempt> solve(const kernels::Inputs<Real>& in, std::size_t problem,
                                        Real* point);

 private:
  template <class Real>
  void find_couplings(const kernels::Inputs<Real>& in, std::size_t problem);

  void climb();
  bool is_near() const;
  bool is_over() const;
  void polish();
  void enter_cones();
  void run_newton(const kernels::AlartCurnier& method, int iterations, const double* start,
                  kernels::Origin origin = {});
  template <class Start, class Iterate>
  void run(int iterations, const double* from, kernels::Origin origin, const Start& start,
           const Iterate& iterate);
  void make_failure_usable();

  const Plan& plan_;
  Arena arena_;
  ContactGraph graph_;
  Island island_;
  kernels::ConeInteriorPoint::Contact* interior_;
  double *start_, *best_;
  std::uint64_t* bits_;  // of the entries in each column of a contact's rows
  kernels::StoppingTest stopping_test_;
  double largest_q_ = 0;
  kernels::Attempt total_{};  // of the island
};

}  // namespace slackness::host
