#include "host/cpu/contact/panel_factors.hpp"

#include <algorithm>

namespace slackness::host {

using kernels::Tile;

PanelFactors::PanelFactors(int most_panels, Arena& arena) : graph_(most_panels, arena) {
  const auto count = static_cast<std::size_t>(most_panels), pairs = count * count / 2;
  m_ = {.count = 0,
        .order = arena.take<int>(count),
        .place = arena.take<int>(count),
        .later = {arena.take<int>(count + 1), arena.take<int>(pairs)},
        .diagonal = arena.take<Tile>(count),
        .tiles = arena.take<Tile>(pairs),
        .table = arena.take<Tile*>(count * count)};
}

void PanelFactors::analyse(int panels, const BlockTable<Tile>& h, const kernels::Strips* jacobian,
                           std::span<const int> group_starts) {
  m_.count = panels;
  graph_.clear(panels);
  h.for_each([&](int i, int j, const Tile&) { graph_.connect(i, j); });
  for (std::size_t group = 0; group + 1 < group_starts.size(); ++group) {
    const auto [starts, items] = jacobian->panels;
    for (int a = starts[group_starts[group]], end = starts[group_starts[group + 1]]; a < end; ++a)
      for (int b = a + 1; b < end; ++b) graph_.connect(items[a], items[b]);
  }
  graph_.sort();
  for (int place = 0, used = 0; place < panels; ++place) {
    const int panel = m_.order[place] = graph_.original(place);
    m_.place[panel] = place;
    m_.table[panel * panels + panel] = m_.diagonal + panel;
    graph_.for_each_filled(place, [&](int later) {
      const int other = m_.later.items[used] = graph_.original(later);
      m_.table[panel * panels + other] = m_.tiles + used++;
    });
    m_.later.starts[place + 1] = used;
  }
}

void PanelFactors::assign(const BlockTable<Tile>& h) {
  std::fill_n(m_.tiles, m_.later.starts[m_.count], Tile{});
  h.for_each([&](int i, int j, const Tile& tile) {
    if (m_.place[i] <= m_.place[j]) *m_.table[i * m_.count + j] = tile;
  });
}

}  // namespace slackness::host
