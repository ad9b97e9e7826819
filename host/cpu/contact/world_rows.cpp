#include "host/cpu/contact/world_rows.hpp"

#include <algorithm>

namespace slackness::host {

WorldRows::WorldRows(int capacity, Arena& arena) {
  const auto size = static_cast<std::size_t>(capacity);
  for (double** vector : {&x, &q, &mu, &lower, &upper, &compliance})
    *vector = arena.take<double>(size);
  for (int** numbers : {&source, &place, &group_starts, &group_of_block})
    *numbers = arena.take<int>(size + 1);
  listed.cones = {arena.take<kernels::ListedCone>(size / 3), 0};
  listed.mu = mu;
}

// A normal row without friction is just a row with a lower bound.
template <class Real>
void WorldRows::assign_places(const WorldView<Real>& view) {
  const auto is_friction = [&](int i) { return i < view.n && view.kind(i) > RowKind::normal; };
  const auto put = [&](int i, int where) { source[place[i] = where] = i; };
  kernels::ListedCone* const cones = listed.cones.data();
  int count = 0;
  n = 0;
  for (int i = 0; i < view.n; ++i) {
    place[i] = -1;
    if (!is_friction(i + 1)) continue;
    std::fill_n(source + n, 3, -1);
    put(i, n);
    int last = 0;
    while (is_friction(i + 1)) {
      const RowKind kind = view.kind(++i);
      if (last < 3 && kind > RowKind::sliding) std::fill_n(source + n + 3, 3, -1);
      last = std::max(last + 1, kind == RowKind::rolling ? 4 : 0);
      put(i, n + last);
    }
    group_starts[count] = n / 3;
    cones[count++] = {n, last >= 3};
    n += last >= 3 ? 6 : 3;
  }
  listed.cones = {cones, static_cast<std::size_t>(count)};
  cone_rows = n;
  for (int i = 0; i < view.n; ++i)
    if (place[i] < 0) put(i, n++);
  while (n % 3 != 0) source[n++] = -1;
  for (int block = cone_rows / 3; block <= blocks(); ++block) group_starts[count++] = block;
  for (int group = 0; group < groups(); ++group)
    for (const int block : blocks_of(group)) group_of_block[block] = group;
}

template <class Real>
bool WorldRows::load(const WorldView<Real>& view) {
  constexpr double kNone = kernels::kInfinity<double>;
  listed.law = view.law;
  assign_places(view);
  double taint = 0;
  largest_q = 0;
  for (int k = 0; k < n; ++k) {
    const int i = source[k];
    lower[k] = k < cone_rows ? -kNone : 0;
    upper[k] = k < cone_rows || i >= 0 ? kNone : 0;
    if (i < 0) {  // the second row of a pair is like the first
      const bool paired = k < cone_rows && k % 3 == 2;
      x[k] = q[k] = 0;
      mu[k] = paired ? mu[k - 1] : 0;
      compliance[k] = paired ? compliance[k - 1] : 0;
      continue;
    }
    const RowKind kind = view.kind(i);
    if (kind == RowKind::bounded && view.lower != nullptr) lower[k] = view.lower[i];
    if (kind == RowKind::bounded && view.upper != nullptr) upper[k] = view.upper[i];
    mu[k] = kind > RowKind::normal ? view.mu[view.coefficient_of(i)] : 0;
    q[k] = view.q[i];
    compliance[k] = view.compliance == nullptr ? 0 : view.compliance[i];
    x[k] = view.cold || !kernels::is_finite(view.x[i]) ? 0 : view.x[i];
    largest_q = max(largest_q, abs(q[k]));
    kernels::taint(taint, abs(q[k]) + abs(compliance[k]));
  }
  bool valid = taint == 0;
  kernels::for_each_set<double>(*this, [&](const auto& set, int first) {
    if (set.is_valid()) return assign_block(true, x, first, set.project(block_of(set, x, first)));
    valid = false;
  });
  for (const kernels::ListedCone& cone : listed.cones)
    valid =
        valid && (listed.law != FrictionLaw::coulomb || mu[cone.first + 1] == mu[cone.first + 2]);
  return valid;
}

template <class Real>
void WorldRows::confine() {
  for (int k = 0; k < n; ++k)
    if (source[k] < 0 || !kernels::is_finite(static_cast<Real>(x[k]))) x[k] = 0;
  kernels::for_each_set<double>(*this, [&](const auto& set, int first) {
    const auto inside = set.project(block_of(set, x, first));
    const auto rounded = [&](double share) {
      return make_block(
          set, [&](int r) { return static_cast<Real>(r > 0 ? share * inside[r] : inside[r]); });
    };
    auto point = rounded(1);
    if constexpr (!kernels::kIsDouble<Real>) {
      if (!set.surely_contains(point)) point = rounded(kernels::kJustInside<Real>);
      if (!set.surely_contains(point)) point = rounded(0);  // in the subnormal numbers
    }
    assign_block(true, x, first, point);
  });
}

// Adding 0 turns -0 into 0.
template <class Real>
void WorldRows::store(const WorldView<Real>& view) const {
  for (int i = 0; i < view.n; ++i) view.x[i] = static_cast<Real>(x[place[i]] + 0);
  std::fill(view.x + view.n, view.x + view.pitch, 0);
}

#define SLACKNESS_INSTANTIATE(Real)                             \
  template bool WorldRows::load(const WorldView<Real>&);        \
  template void WorldRows::store(const WorldView<Real>&) const; \
  template void WorldRows::confine<Real>();
SLACKNESS_INSTANTIATE(double)
SLACKNESS_INSTANTIATE(float)
#undef SLACKNESS_INSTANTIATE

}  // namespace slackness::host
