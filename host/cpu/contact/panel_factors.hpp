// A symmetric matrix over panels: its pattern, the order of its elimination and room for its
// factors.
#pragma once

#include "host/cpu/contact/block_table.hpp"
#include "host/cpu/contact/contact_graph.hpp"
#include "kernels/linear/panels.hpp"

namespace slackness::host {

class PanelFactors {
 public:
  PanelFactors(int most_panels, Arena& arena);

  // For H, or with a `jacobian` for H + J' W J, where W joins the blocks within each group. Group g
  // has the blocks from group_starts[g] up to the next.
  void analyse(int panels, const BlockTable<kernels::Tile>& h,
               const kernels::Strips* jacobian = nullptr, std::span<const int> group_starts = {});
  void assign(const BlockTable<kernels::Tile>& h);

  const kernels::PanelMatrix& matrix() const { return m_; }

 private:
  ContactGraph graph_;
  kernels::PanelMatrix m_;
};

}  // namespace slackness::host
