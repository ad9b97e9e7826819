#include "host/cpu/contact/delassus.hpp"

#include <algorithm>
#include <utility>

namespace slackness::host {

Delassus::Delassus(int most_rows, int most_panels, Arena& arena) {
  const auto blocks = static_cast<std::size_t>(most_rows / 3);
  const auto strips = blocks * static_cast<std::size_t>(most_panels);
  y_ = {0,
        {arena.take<int>(blocks + 1), arena.take<int>(strips)},
        arena.take<kernels::Strip>(strips)};
  z_ = arena.take<kernels::Strip>(strips);
  last_ = arena.take<int>(static_cast<std::size_t>(most_panels));
  previous_ = arena.take<int>(strips);
  owners_ = arena.take<int>(strips);
}

// A row of J U^-1 also has entries in the panels that its own ones are eliminated into.
void Delassus::copy_with_fill(const Bodies& bodies) {
  const kernels::Strips& j = bodies.jacobian();
  const kernels::PanelMatrix& factors = bodies.factors();
  int* const panels = y_.panels.items;
  std::fill_n(last_, bodies.panels(), -1);
  y_.count = j.count;
  for (int block = 0, used = 0; block < j.count; ++block) {
    const int first = used;
    const auto add = [&](int panel) {
      if (std::find(panels + first, panels + used, panel) == panels + used) panels[used++] = panel;
    };
    for (int e = j.panels.starts[block]; e < j.panels.starts[block + 1]; ++e)
      add(j.panels.items[e]);
    for (int k = first; k < used; ++k) {
      const int* const starts = factors.later.starts + factors.place[panels[k]];
      if (starts[0] < starts[1])
        add(factors.later.items[starts[0]]);  // its parent leads to the rest
    }
    std::ranges::sort(panels + first, panels + used, {},
                      [&](int panel) { return factors.place[panel]; });
    for (int k = first; k < used; ++k) {
      y_.strips[k] = {};
      owners_[k] = block;
      previous_[k] = std::exchange(last_[panels[k]], k);
    }
    for (int e = j.panels.starts[block]; e < j.panels.starts[block + 1]; ++e)
      y_.strips[last_[j.panels.items[e]]] = j.strips[e];
    y_.panels.starts[block + 1] = used;
  }
}

void Delassus::form(const Bodies& bodies, BlockMatrix& m) {
  copy_with_fill(bodies);
  bodies.algebra().reduce(bodies.factors(), y_, z_);
  for (int a = 0; a < y_.panels.starts[y_.count]; ++a)
    for (int b = a; b >= 0; b = previous_[b])
      bodies.algebra().add_products(y_.strips[a], z_[b], m.at(owners_[a], owners_[b]).rows);
  for (int k = 0, count = m.size(); k < count; ++k) {
    const auto [row, column] = m.positions()[k];
    const Triple& lower = m.blocks()[k];
    Triple& upper = row == column ? m.blocks()[k] : m.add(column, row);
    for (int r = 0; r < 3; ++r)
      for (int c = row == column ? r + 1 : 0; c < 3; ++c) upper.rows[r][c] = lower.rows[c][r];
  }
}

}  // namespace slackness::host
