#include "host/cpu/contact/island.hpp"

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
Island::Island(int most_rows, std::size_t work, const kernels::BlockAlgebra& algebra, Arena& arena)
    : algebra_(algebra) {
  const auto count = static_cast<std::size_t>(most_rows / 3);
  const int most = in_segments(most_rows);
  const auto pitch = static_cast<std::size_t>(most);
  const auto lists = [&](std::size_t longest) {
    return kernels::RowLists{arena.take<int>(count + 2), arena.take<int>(count * longest)};
  };
  const auto matrix = [&] { return arena.take<double>(3 * count * pitch); };
  p_.derive(kernels::array_sizes({most, most}, {.work = work * pitch, .jacobian = false}),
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
  p_.listed = {.cones = {arena.take<kernels::ListedCone>(count), 0}, .mu = p_.params};
  p_.bounded = {arena.take<int>(pitch), 0};
  starts_ = arena.take<int>(count + 1);
  origins_ = arena.take<int>(count);
}

void Island::load(const WorldRows& rows, const BlockMatrix& matrix, const ContactGraph& graph,
                  int first, int last) {
  load_rows(rows, graph, first, last);
  load_matrix(matrix, graph, first, last);
  lay_out_factors(graph, first, last);
}

void Island::load_rows(const WorldRows& rows, const ContactGraph& graph, int first, int last) {
  kernels::ListedCone* const cones = p_.listed.cones.data();
  int* const bounded = p_.bounded.data();
  std::size_t cone_count = 0, bounded_count = 0;
  int count = starts_[first] = 0;
  p_.largest_q = rows.largest_q;
  p_.smallest_q = kernels::kInfinity<double>;
  for (int place = first; place < last; ++place) {
    const kernels::Range blocks = rows.blocks_of(graph.original(place));
    const bool is_cone = 3 * blocks.first < rows.cone_rows, wide = blocks.last - blocks.first > 1;
    if (is_cone) cones[cone_count++] = {3 * count, wide};
    double size_of_q = 0;
    for (const int block : blocks) {
      p_.mixtures[count].partner = !wide ? 0 : block == blocks.first ? 1 : -1;
      for (int i = 3 * count, k = 3 * block; k < 3 * block + 3; ++i, ++k) {
        p_.x[i] = rows.x[k];
        p_.params[i] = rows.mu[k];
        p_.lower[i] = rows.lower[k];
        p_.upper[i] = rows.upper[k];
        size_of_q += abs(p_.q[i] = rows.q[k]);
        if (is_cone) continue;
        bounded[bounded_count++] = i;
        if (rows.source[k] >= 0) p_.smallest_q = min(p_.smallest_q, abs(rows.q[k]));
      }
      origins_[count++] = block;
    }
    p_.smallest_q = min(p_.smallest_q, size_of_q);
    starts_[place + 1] = count;
  }
  p_.listed.law = rows.listed.law;
  p_.listed.cones = {cones, cone_count};
  p_.bounded = {bounded, bounded_count};
  static_cast<kernels::Shape&>(p_) = {3 * count, static_cast<int>(cone_count), true};
  p_.m.count = count;
  p_.m.pitch = in_segments(p_.n);
  for (double* const vector : {p_.x, p_.trial}) std::fill(vector + p_.n, vector + p_.m.pitch, 0);
}

void Island::load_matrix(const BlockMatrix& matrix, const ContactGraph& graph, int first,
                         int last) {
  const kernels::BlockRows& m = p_.m;
  double largest[3] = {};
  for (int place = first; place < last; ++place) {
    for (const int i : blocks_at(place)) {
      ListWriter segments(m.segments, i), columns(p_.coupled, i);
      graph.for_each_coupled(place, [&](int other) {
        for (const int j : blocks_at(other)) {
          segments.add_segments_of(j);
          for (int c = 0; c < 3; ++c) columns.add(3 * j + c);
        }
      });
      double* const target = m.entries + 3 * i * m.pitch;
      for (const int j : segments.written())
        for (int r = 0; r < 3; ++r) std::fill_n(target + r * m.pitch + j, kSegment, 0);
      for (std::size_t k = 0; k < columns.written().size(); k += 3) {
        const int j = columns.written()[k];
        const Triple* const block = matrix.find(origins_[i], origins_[j / 3]);
        for (int r = 0; r < 3 && block != nullptr; ++r) {
          const double* const row = block->rows[r];
          for (int c = 0; c < 3; ++c) target[r * m.pitch + j + c] = row[c];
          largest[r] = max(largest[r], abs(row[0]) + abs(row[1]) + abs(row[2]));
        }
      }
    }
  }
  p_.largest_m = std::ranges::max(largest);
}

// The pattern of L is the transpose of that of U.
void Island::lay_out_factors(const ContactGraph& graph, int first, int last) {
  const kernels::BlockRows& m = p_.m;
  const auto for_each_later = [&](int place, int i, const auto& visit) {
    if (i + 1 < blocks_at(place).last) visit(i + 1);
    graph.for_each_filled(place, [&](int other) {
      for (const int j : blocks_at(other)) visit(j);
    });
  };
  int* const starts = m.earlier.starts;
  std::fill_n(starts, m.count + 2, 0);
  for (int place = first; place < last; ++place) {
    for (const int i : blocks_at(place)) {
      ListWriter upper(m.upper, i);
      for_each_later(place, i, [&](int j) {
        upper.add_segments_of(j);
        ++starts[j + 2];
      });
    }
  }
  for (int i = 2; i <= m.count; ++i) starts[i] += starts[i - 1];
  for (int place = first; place < last; ++place) {
    for (const int k : blocks_at(place)) {
      for_each_later(place, k, [&](int j) { m.earlier.items[starts[j + 1]++] = k; });
      ListWriter lower(m.lower, k);
      for (int e = starts[k]; e < starts[k + 1]; ++e) lower.add_segments_of(m.earlier.items[e]);
    }
  }
}

void Island::evaluate(const double* x, double* f) const {
  algebra_.multiply(p_.m, x, f);
  for (const int i : p_.rows()) f[i] += p_.q[i];
}

// The methods for contacts give each row a weight of 0 or 1.
void Island::factorize() const {
  for (int k = 0; k < p_.m.count; ++k) {
    kernels::RowMixture& rows = p_.mixtures[k];
    for (int r = 0; r < 3; ++r) {
      if (p_.weight[3 * k + r] == 0)
        for (kernels::RowMixture::Part* part : {&rows.diagonal, &rows.beside})
          for (int c = 0; c < 3; ++c) part->mix[r][c] = part->own[r][c] = 0;
      rows.diagonal.own[r][r] += p_.diagonal[3 * k + r];
    }
  }
  algebra_.factorize(p_.m, p_.mixtures);
}

}  // namespace slackness::host
