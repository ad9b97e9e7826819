// One call's batch for a contact_model, with its shapes, patterns and kinds checked.
#pragma once

#include "host/engine/call.hpp"
#include "host/engine/world_view.hpp"
#include "slackness/batch.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::host {

// One matrix of each problem.
template <class Real>
struct MatrixBatch {
  MatrixView<Real> first;          // that of problem 0
  std::size_t values_per_row = 0;  // how far the values move for each row of earlier problems
  std::size_t values_per_problem = 0;
  bool shares_pattern = true;

  MatrixView<Real> of(std::size_t problem, std::size_t first_row) const {
    MatrixView<Real> view = first;
    if (view.values != nullptr)
      view.values += first_row * values_per_row + problem * values_per_problem;
    if (!shares_pattern) view.row_starts += first_row / static_cast<std::size_t>(view.block);
    return view;
  }
  bool is_shared() const { return shares_pattern && values_per_row + values_per_problem == 0; }
};

template <class Real>
struct ContactCall : Call<Real> {  // with a dense M, and mu unless there are kinds
  FrictionLaw law;
  MatrixBatch<Real> sparse_m{}, h{}, j{};
  kernels::Input<Real> compliance{}, mu_by_row{};
  kernels::Input<RowKind> kinds{};

  // Throws std::invalid_argument, and allocates only to throw. With `optional`, any array of
  // numbers but x may be left out.
  ContactCall(const detail::ModelData<Real>& model, const Batch<Real>& batch,
              bool optional = false);

  // Whether a friction_model could take these problems, given their M.
  bool is_plain() const { return law == FrictionLaw::coulomb && kinds.data == nullptr; }

  WorldView<Real> view_at(const kernels::Place& place) const;
  // Throws std::invalid_argument if there is no such problem.
  WorldView<Real> view(std::size_t problem) const;

  void advance(kernels::Place& place) const {
    const Layout& sizes = this->layout;
    Layout::advance(place, sizes.is_packed() ? sizes.shape_of(place.problem, this->inputs)
                                             : kernels::Shape(this->inputs));
  }
  // Calls visit(place) for `count` problems from `first` on.
  template <class Visit>
  void for_each(std::size_t first, std::size_t count, const Visit& visit) const {
    for (kernels::Place place = this->layout.place_of(first, this->inputs);
         place.problem < first + count; advance(place))
      visit(place);
  }
};

}  // namespace slackness::host
