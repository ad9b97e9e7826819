// Groups of rows that act on each other and on no others, as one problem with a sparse M.
#pragma once

#include <span>

#include "host/cpu/contact/block_table.hpp"
#include "host/cpu/contact/contact_graph.hpp"
#include "host/cpu/contact/world_rows.hpp"

namespace slackness::host {

// What methods see of it. Its contacts and its other rows come in the order of their elimination.
struct IslandProblem : kernels::BareProblem<double, double*, kernels::Alone> {
  kernels::BlockRows m;
  kernels::RowLists coupled;      // the columns in which each block of rows has entries
  kernels::RowMixture* mixtures;  // the linear system, in the place of own_matrix
  kernels::ListedSets listed;
  std::span<int> bounded;

  IslandProblem& bare() { return *this; }
  std::span<const int> bounded_rows() const { return bounded; }
  std::span<const int> columns(int i) const {
    return {coupled.items + coupled.starts[i / 3], coupled.items + coupled.starts[i / 3 + 1]};
  }
  double jacobian(int i, int j) const { return m.entries[i * m.pitch + j]; }

  template <int Rows>
  void mix_row(int i, int first, const kernels::Block<double, Rows>& mix,
               const kernels::Block<double, Rows>& own) const {
    const auto row = static_cast<unsigned>(i);
    kernels::RowMixture& rows = mixtures[row / 3];
    // `offset` is where the part's first column is in the two blocks.
    const auto fill = [&](kernels::RowMixture::Part& part, int offset) {
      SLACKNESS_UNROLLED
      for (int c = 0; c < 3; ++c) {
        const bool given = offset + c >= 0 && offset + c < Rows;
        part.mix[row % 3][c] = given ? mix[offset + c] : 0;
        part.own[row % 3][c] = given ? own[offset + c] : 0;
      }
    };
    const int offset = Rows == 3 ? 0 : static_cast<int>(row - row % 3) - first;
    fill(rows.diagonal, offset);
    if (rows.partner != 0) fill(rows.beside, offset + 3 * rows.partner);
  }
};

class Island {
 public:
  // `work` is what the methods need for each row.
  Island(int most_rows, std::size_t work, const kernels::BlockAlgebra& algebra, Arena& arena);

  // Takes the groups from place `first` of the graph up to `last`, and their x.
  void load(const WorldRows& rows, const BlockMatrix& matrix, const ContactGraph& graph, int first,
            int last);
  // Among the world's rows.
  int place_of(int i) const { return 3 * origins_[i / 3] + i % 3; }

  IslandProblem& problem() { return p_; }
  const IslandProblem& problem() const { return p_; }
  void evaluate(const double* x, double* f) const;
  void factorize() const;
  void substitute() const { algebra_.substitute(p_.m, p_.rhs, p_.step); }

 private:
  kernels::Range blocks_at(int place) const { return {starts_[place], starts_[place + 1]}; }
  void load_rows(const WorldRows& rows, const ContactGraph& graph, int first, int last);
  void load_matrix(const BlockMatrix& matrix, const ContactGraph& graph, int first, int last);
  void lay_out_factors(const ContactGraph& graph, int first, int last);

  const kernels::BlockAlgebra algebra_;
  IslandProblem p_{};
  int* starts_;   // by place: its first block
  int* origins_;  // by block: the world's
};

}  // namespace slackness::host
