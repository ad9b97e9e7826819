#include "host/cpu/contact/island_route.hpp"

#include <algorithm>

namespace slackness::host {

IslandRoute::IslandRoute(int most_rows, const Plan& plan, const VectorCode<double>& code,
                         bool reference)
    : graph_(most_rows / 3, arena_),
      ladder_(most_rows, plan,
              reference ? reference_block_algebra() : code.contact_algebra().blocks, arena_),
      small_(reference ? nullptr : std::make_unique<SmallIslands>(plan, code)),
      attempts_(arena_.take<kernels::Attempt>(static_cast<std::size_t>(most_rows / 3))),
      firsts_(arena_.take<int>(static_cast<std::size_t>(most_rows / 3))) {}

template <class Visit>
void IslandRoute::for_each_island(const WorldRows& rows, const Visit& visit) const {
  for (int first = 0, last = 1; last <= rows.groups(); ++last) {
    if (!graph_.ends_island(last - 1)) continue;
    visit(first, last);
    first = last;
  }
}

void IslandRoute::send_to_lanes(WorldRows& rows, const BlockMatrix& matrix, double aim) {
  constexpr std::size_t kFewest = 3;  // that repay a round of the lanes
  const std::span<const kernels::ListedCone> cones = rows.listed.cones;
  for (int contacts = 1; contacts <= SmallIslands::kMostContacts; ++contacts) {
    std::size_t count = 0;
    for_each_island(rows, [&](int first, int last) {
      bool fits = last - first == contacts;
      for (int place = first; fits && place < last; ++place) {
        const auto group = static_cast<std::size_t>(graph_.original(place));
        fits = group < cones.size() && !cones[group].wide;
      }
      if (fits) firsts_[count++] = first;
    });
    if (count >= kFewest)
      small_->solve(rows, matrix, graph_, contacts, {firsts_, count}, aim, attempts_);
  }
}

kernels::Attempt IslandRoute::solve(WorldRows& rows, const BlockMatrix& matrix, double aim) {
  using kernels::Ending;
  graph_.clear(rows.groups());
  matrix.for_each([&](int a, int b, const Triple&) {
    graph_.connect(rows.group_of_block[a], rows.group_of_block[b]);
  });
  graph_.sort();
  std::fill_n(attempts_, rows.groups(), kernels::Attempt{});
  if (small_ && rows.listed.law == FrictionLaw::coulomb) send_to_lanes(rows, matrix, aim);

  kernels::Attempt all{Ending::certain, 0, 0, 0, kernels::Grade::accurate};
  for_each_island(rows, [&](int first, int last) {
    kernels::Attempt own = attempts_[first];
    if (own.ending != Ending::certain) own = ladder_.solve(rows, matrix, graph_, first, last, aim);
    all = {std::max(all.ending, own.ending), std::max(all.iterations, own.iterations),
           std::max(all.evaluations, own.evaluations), std::max(all.residual, own.residual),
           std::min(all.grade, own.grade)};
  });
  return all;
}

}  // namespace slackness::host
