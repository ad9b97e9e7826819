// Contacts that act on each other and on no others, as a group of one problem with a sparse M.
#pragma once

#include <span>

#include "host/cpu/contact_graph.hpp"
#include "kernels/core/inputs.hpp"
#include "kernels/linear/block_rows.hpp"
#include "kernels/methods/alart_curnier.hpp"

namespace slackness::host {

struct IslandProblem : kernels::Problem<double, double*, kernels::Alone, kernels::AlartCurnier> {
  kernels::BlockRows m;
  kernels::RowLists coupled;      // the columns in which each contact has entries
  kernels::RowMixture* mixtures;  // the linear system

  IslandProblem& bare() { return *this; }
  std::span<const int> columns(int i) const {
    return {coupled.items + coupled.starts[i / 3], coupled.items + coupled.starts[i / 3 + 1]};
  }
  double jacobian(int i, int j) const { return m.entries[i * m.pitch + j]; }

  // Row i of the method's own matrix is `mix` times the rows of M from `first` on, plus `factor`
  // times `own` in the columns from there on.
  template <int Rows>
  void mix_row(int i, int first, const double (&mix)[Rows], const kernels::Block<double, Rows>& own,
               double factor) const {
    kernels::RowMixture& rows = mixtures[i / 3];
    for (int c = 0; c < 3; ++c) {
      const int k = c - first % 3;
      rows.mix[i % 3][c] = k >= 0 && k < Rows ? mix[k] : 0;
      rows.own[i % 3][c] = k >= 0 && k < Rows ? factor * own[k] : 0;
    }
  }
};

class Island {
 public:
  Island(int most_contacts, const kernels::BlockAlgebra& algebra, Arena& arena);

  // Takes the contacts from place `first` up to `last`, and their start. False for bad data.
  template <class Real>
  bool load(const kernels::Inputs<Real>& in, std::size_t problem, const ContactGraph& graph,
            int first, int last);

  // What methods ask of a group.
  IslandProblem& problem() { return p_; }
  void evaluate(const double* x, double* f) const;
  void evaluate_trial() const { evaluate(p_.trial, p_.f_trial); }
  void factorize() const { algebra_.factorize(p_.m, p_.mixtures); }
  void substitute() const { algebra_.substitute(p_.m, p_.rhs, p_.step); }
  void solve(kernels::System system);

 private:
  void lay_out_factors(const ContactGraph& graph, int first);

  const kernels::BlockAlgebra algebra_;
  IslandProblem p_{};
};

}  // namespace slackness::host
