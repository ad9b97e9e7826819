#include "host/cpu/contact/bodies.hpp"

#include <utility>

#include "host/cpu/contact/nonzero_columns.hpp"

namespace slackness::host {

using kernels::kPanel, kernels::kPanelPitch, kernels::Tile;

Bodies::Bodies(int most_rows, int dofs, const kernels::PanelAlgebra& algebra, Arena& arena)
    : algebra_(algebra),
      most_panels_((dofs + kPanel - 1) / kPanel),
      h_(most_panels_, arena),
      factors_(most_panels_, arena) {
  const auto panels = static_cast<std::size_t>(most_panels_);
  const auto blocks = static_cast<std::size_t>(most_rows / 3);
  for (int** numbers : {&kept_as_, &original_, &strip_of_}) *numbers = arena.take<int>(panels);
  for (double** vector : {&u_, &rest_, &sizes_}) *vector = arena.take<double>(panels * kPanelPitch);
  bits_ = arena.take<std::uint64_t>(panels * kPanel);
  j_ = {0,
        {arena.take<int>(blocks + 1), arena.take<int>(blocks * panels)},
        arena.take<kernels::Strip>(blocks * panels)};
}

int Bodies::keep(int panel) {
  if (kept_as_[panel] >= 0) return kept_as_[panel];
  original_[count_] = panel;
  strip_of_[count_] = -1;
  return kept_as_[panel] = count_++;
}

template <class Real, class Put>
void Bodies::gather(const MatrixView<Real>& matrix, const int* rows, const Put& put) {
  if (!matrix.is_dense()) {
    for (int r = 0; r < 3; ++r) {
      if (rows[r] < 0) continue;
      matrix.for_each_in_row(rows[r], [&](int j, double value) {
        if (value != 0) put(keep(j / kPanel))[r][j % kPanel] += value;
      });
    }
    return;
  }
  find_nonzero_columns(matrix, rows, bits_);
  for (int panel = 0; panel < most_panels_; ++panel) {
    const std::uint64_t* const bits = bits_ + panel * kPanel;
    if (((bits[0] | bits[1]) | (bits[2] | bits[3]) | (bits[4] | bits[5])) == 0) continue;
    auto* const target = put(keep(panel));
    const int width = std::min(kPanel, matrix.width - panel * kPanel);
    for (int r = 0; r < 3; ++r) {
      if (rows[r] < 0) continue;
      const Real* const from =
          matrix.values + rows[r] * matrix.down + panel * kPanel * matrix.across;
      if (width == kPanel && matrix.across == 1)
        for (int c = 0; c < kPanel; ++c) target[r][c] = from[c];
      else
        for (int c = 0; c < width; ++c) target[r][c] = from[c * matrix.across];
    }
  }
}

template <class Real>
void Bodies::load_jacobian(const MatrixView<Real>& matrix, const WorldRows& rows) {
  j_.count = rows.blocks();
  for (int block = 0, used = 0; block < j_.count; ++block) {
    gather(matrix, rows.source + 3 * block, [&](int panel) {
      if (strip_of_[panel] < j_.panels.starts[block]) {
        j_.panels.items[used] = panel;
        j_.strips[strip_of_[panel] = used++] = {};
      }
      return j_.strips[strip_of_[panel]].rows;
    });
    j_.panels.starts[block + 1] = used;
  }
}

// The panels that H ties to kept ones are kept too.
template <class Real>
void Bodies::load_mass(const MatrixView<Real>& matrix) {
  h_.clear(most_panels_);
  for (int panel = 0; panel < count_; ++panel) {
    h_.add(panel, panel) = {};
    for (int half = 0, first = original_[panel] * kPanel; half < kPanel; half += 3) {
      const auto row = [&](int r) {
        return first + half + r < matrix.width ? first + half + r : -1;
      };
      const int rows[] = {row(0), row(1), row(2)};
      if (rows[0] >= 0)
        gather(matrix, rows, [&](int other) { return h_.at(panel, other).rows + half; });
    }
  }
}

// A degree of freedom that neither matrix has gets a unit mass.
void Bodies::fill_in_absent_dofs() {
  bool measured = false;
  for (int panel = 0; panel < count_; ++panel) {
    Tile& own = *h_.find(panel, panel);
    for (int k = 0; k < kPanel; ++k) {
      if (own.rows[k][k] != 0) continue;
      if (!std::exchange(measured, true)) {
        std::fill_n(sizes_, velocities(), 0);
        const auto add = [&](int column, const auto& rows) {
          for (const auto& row : rows)
            for (int c = 0; c < kPanel; ++c) sizes_[column * kPanelPitch + c] += abs(row[c]);
        };
        for (int e = 0; e < j_.panels.starts[j_.count]; ++e)
          add(j_.panels.items[e], j_.strips[e].rows);
        h_.for_each([&](int, int column, const Tile& tile) { add(column, tile.rows); });
      }
      if (sizes_[panel * kPanelPitch + k] == 0) own.rows[k][k] = 1;
    }
  }
}

// Products go through the transpose, and must be those of the caller's H to the last bit. False if
// two entries differ by more than this share of the diagonal, or are not finite.
bool Bodies::transpose_mass(double asymmetry) {
  bool symmetric = true;
  for (int k = 0; k < h_.size(); ++k) h_.at(h_.positions()[k].column, h_.positions()[k].row);
  h_.for_each([&](int i, int j, Tile& tile) {
    if (i > j) return;
    Tile& mirror = *h_.find(j, i);
    double difference = 0;
    for (int r = 0; r < kPanel; ++r)
      for (int c = 0; c < kPanel; ++c) difference += abs(tile.rows[r][c] - mirror.rows[c][r]);
    if (difference == 0) return;
    const Tile &left = *h_.find(i, i), &right = *h_.find(j, j);
    for (int r = 0; r < kPanel; ++r) {
      for (int c = i == j ? r : 0; c < kPanel; ++c) {
        symmetric = symmetric && abs(tile.rows[r][c] - mirror.rows[c][r]) <=
                                     asymmetry * sqrt(left.rows[r][r] * right.rows[c][c]);
        std::swap(tile.rows[r][c], mirror.rows[c][r]);
      }
    }
  });
  return symmetric;
}

template <class Real>
bool Bodies::load(const WorldView<Real>& view, const WorldRows& rows) {
  // What the rounding of R I R' and of sums over a tree can leave.
  constexpr double kAsymmetry = 1024 * kernels::kEpsilon<Real>;
  count_ = 0;
  std::fill_n(kept_as_, most_panels_, -1);
  load_jacobian(view.j, rows);
  load_mass(view.h);
  fill_in_absent_dofs();
  if (!transpose_mass(kAsymmetry)) return false;
  factors_.analyse(count_, h_);
  factors_.assign(h_);
  multiply_transposed(rows.q, sizes_, true);  // a number of J that is not finite shows even times 0
  double sum = 0;
  for (int k = 0; k < velocities(); ++k) sum += sizes_[k];
  return kernels::is_finite(sum) && algebra_.factorize(factors_.matrix());
}

void Bodies::multiply_transposed(const double* x, double* g, bool sizes) const {
  std::fill_n(g, velocities(), 0);
  algebra_.add_transposed[sizes ? 1 : 0](j_, x, g);
}

void Bodies::multiply_by_mass(const double* u, double* g) const {
  std::fill_n(g, velocities(), 0);
  algebra_.add_tiles_transposed(h_.blocks(), h_.positions(), h_.size(), u, g);
}

// A step of refinement shows how good u = H^-1 J' x is. The rounding of J' x itself comes on top.
void Bodies::evaluate(const double* x, double* v, double* doubt) const {
  constexpr double kRoundings = 16 * kernels::kEpsilon<double>;
  const int size = velocities();
  multiply_transposed(x, rest_);
  std::copy_n(rest_, size, u_);
  divide_by_mass(u_);
  multiply_by_mass(u_, sizes_);
  for (int k = 0; k < size; ++k) rest_[k] -= sizes_[k];
  divide_by_mass(rest_);
  multiply_transposed(x, sizes_, true);
  for (int k = 0; k < size; ++k) {
    u_[k] += rest_[k];
    sizes_[k] = 2 * abs(rest_[k]) + kRoundings * (abs(u_[k]) + mobility(k) * sizes_[k]);
  }
  multiply(u_, v);
  multiply_sizes(sizes_, doubt);
}

template bool Bodies::load(const WorldView<double>&, const WorldRows&);
template bool Bodies::load(const WorldView<float>&, const WorldRows&);

}  // namespace slackness::host
