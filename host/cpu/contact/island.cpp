#include "host/cpu/island.hpp"

#include <algorithm>

namespace slackness::host {
namespace {

using kernels::kSegment;

int in_segments(int n) { return (n + kSegment - 1) / kSegment * kSegment; }

// Begins the list of row i, after that of the row before.
class ListWriter {
 public:
  ListWriter(const kernels::RowLists& lists, int i)
      : items_(lists.items), start_(lists.starts[i]), end_(lists.starts[i + 1] = start_) {}

  void add(int item) { items_[end_++] = item; }
  // Blocks come in rising order.
  void add_segments_of(int block) {
    for (const int column : {3 * block, 3 * block + 2}) {
      const int segment = column / kSegment * kSegment;
      if (end_ == start_ || items_[end_ - 1] < segment) add(segment);
    }
  }
  std::span<const int> written() const { return {items_ + start_, items_ + end_}; }

 private:
  int* items_;
  int start_;
  int& end_;
};

}  // namespace

// There is room for a dense matrix, of which a sparse one touches few pages.
Island::Island(int most_contacts, const kernels::BlockAlgebra& algebra, Arena& arena)
    : algebra_(algebra) {
  const auto count = static_cast<std::size_t>(most_contacts);
  const auto pitch = static_cast<std::size_t>(in_segments(3 * most_contacts));
  const auto lists = [&](std::size_t longest) {
    return kernels::RowLists{arena.take<int>(count + 2), arena.take<int>(count * longest)};
  };
  const auto matrix = [&] { return arena.take<double>(3 * count * pitch); };
  kernels::Footprint footprint = kernels::AlartCurnier::footprint(pitch);
  footprint.own_matrix = footprint.jacobian = false;
  p_.derive(kernels::array_sizes({static_cast<int>(pitch), most_contacts}, footprint),
            [&](std::size_t size) { return arena.take<double>(size); });
  p_.m = {.count = 0,
          .pitch = 0,
          .entries = matrix(),
          .segments = lists(pitch / kSegment),
          .earlier = lists(count),
          .lower = lists(pitch / kSegment),
          .upper = lists(pitch / kSegment),
          .lower_values = matrix(),
          .upper_values = matrix(),
          .pivots = arena.take<double>(count * kernels::BlockRows::kPivotValues),
          .work = arena.take<double>(3 * pitch)};
  p_.coupled = lists(pitch);
  p_.mixtures = arena.take<kernels::RowMixture>(count);
}

template <class Real>
bool Island::load(const kernels::Inputs<Real>& in, std::size_t problem, const ContactGraph& graph,
                  int first, int last) {
  kernels::BlockRows& m = p_.m;
  m.count = last - first;
  m.pitch = in_segments(3 * m.count);
  static_cast<kernels::Shape&>(p_) = {3 * m.count, m.count, true};
  p_.largest_m = 0;
  p_.smallest_q = kernels::kInfinity<double>;
  double taint = 0;
  const std::ptrdiff_t down = in.column_major ? 1 : in.pitch,
                       across = in.column_major ? in.pitch : 1;
  for (int i = 0; i < m.count; ++i) {
    const int row = 3 * graph.original(first + i);
    ListWriter segments(m.segments, i), columns(p_.coupled, i);
    graph.for_each_coupled(first + i, [&](int place) {
      segments.add_segments_of(place - first);
      for (int c = 0; c < 3; ++c) columns.add(3 * (place - first) + c);
    });
    double size_of_q = 0;
    for (int r = 0; r < 3; ++r) {
      double* const target = m.entries + (3 * i + r) * m.pitch;
      const Real* const source = in.m.of(problem) + (row + r) * down;
      for (const int j : segments.written()) std::fill_n(target + j, kSegment, 0);
      for (std::size_t k = 0; k < columns.written().size(); k += 3) {
        const int j = columns.written()[k];
        const Real* const block = source + 3 * graph.original(first + j / 3) * across;
        double size = 0;
        for (int c = 0; c < 3; ++c) size += abs(target[j + c] = block[c * across]);
        p_.largest_m = max(p_.largest_m, size);
        kernels::taint(taint, size);
      }
      p_.x[3 * i + r] = in.x_of(problem)[row + r];
      size_of_q += abs(p_.q[3 * i + r] = in.q.of(problem)[row + r]);
    }
    p_.params[i] = in.params.of(problem)[row / 3];
    p_.smallest_q = min(p_.smallest_q, size_of_q);
    kernels::taint(taint, size_of_q);
    if (!kernels::CoulombCone<double>{p_.params[i]}.is_valid()) return false;
  }
  for (double* const vector : {p_.x, p_.trial}) std::fill(vector + p_.n, vector + m.pitch, 0);
  lay_out_factors(graph, first);
  return taint == 0;
}

// The pattern of L is the transpose of that of U.
void Island::lay_out_factors(const ContactGraph& graph, int first) {
  const kernels::BlockRows& m = p_.m;
  int* const starts = m.earlier.starts;
  std::fill_n(starts, m.count + 2, 0);
  for (int i = 0; i < m.count; ++i) {
    ListWriter upper(m.upper, i);
    graph.for_each_filled(first + i, [&](int place) {
      upper.add_segments_of(place - first);
      ++starts[place - first + 2];
    });
  }
  for (int i = 2; i <= m.count; ++i) starts[i] += starts[i - 1];
  for (int k = 0; k < m.count; ++k) {
    graph.for_each_filled(first + k,
                          [&](int place) { m.earlier.items[starts[place - first + 1]++] = k; });
    ListWriter lower(m.lower, k);
    for (int e = starts[k]; e < starts[k + 1]; ++e) lower.add_segments_of(m.earlier.items[e]);
  }
}

void Island::evaluate(const double* x, double* f) const {
  algebra_.multiply(p_.m, x, f);
  for (const int i : p_.rows()) f[i] += p_.q[i];
}

void Island::solve(kernels::System /*system*/) {
  for (int k = 0; k < p_.m.count; ++k) {
    kernels::RowMixture& rows = p_.mixtures[k];
    for (int r = 0; r < 3; ++r) {
      const double weight = p_.weight[3 * k + r];
      for (int c = 0; c < 3; ++c) {
        rows.mix[r][c] = weight == 0 ? 0 : weight * rows.mix[r][c];
        rows.own[r][c] = weight == 0 ? 0 : weight * rows.own[r][c];
      }
      rows.own[r][r] += p_.diagonal[3 * k + r];
    }
  }
  factorize();
  substitute();
}

template bool Island::load(const kernels::Inputs<double>&, std::size_t, const ContactGraph&, int,
                           int);
template bool Island::load(const kernels::Inputs<float>&, std::size_t, const ContactGraph&, int,
                           int);

}  // namespace slackness::host
