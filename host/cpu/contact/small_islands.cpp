#include "host/cpu/contact/small_islands.hpp"

#include <algorithm>
#include <numeric>

namespace slackness::host {

SmallIslands::SmallIslands(const Plan& plan, const VectorCode<double>& code) : plan_(plan) {
  const kernels::Shape shape{kMostRows, kMostContacts, true};
  lanes_.reset(code.new_lane_runner(
      {shape,
       nullptr,
       {},
       kernels::array_sizes(shape, kernels::AlartCurnier::footprint(kMostRows)),
       {kMostRows}}));
  std::iota(members_, members_ + kAtOnce, 0);
  std::ranges::fill(records_, kernels::new_record());
}

void SmallIslands::solve(WorldRows& rows, const BlockMatrix& matrix, const ContactGraph& graph,
                         int contacts, std::span<const int> firsts, double aim,
                         kernels::Attempt* attempts) {
  // Nearly all take under 10. The last lanes to finish cost as much as full ones.
  constexpr int kSteps = 30;
  const int n = 3 * contacts;
  kernels::Inputs<double> in;
  static_cast<kernels::Shape&>(in) = {n, contacts, true};
  in.pitch = n;
  in.parameter_pitch = contacts;
  in.m = {m_, static_cast<std::size_t>(n * n)};
  in.q = {q_, static_cast<std::size_t>(n)};
  in.params = {mu_, static_cast<std::size_t>(contacts)};
  in.x = x_;
  const kernels::Tolerance& tolerance = plan_.rules.tolerance;
  for (; !firsts.empty(); firsts = firsts.subspan(in.count)) {
    in.count = std::min<std::size_t>(firsts.size(), kAtOnce);
    const auto count = static_cast<int>(in.count);
    const auto block = [&](int island, int contact) {
      return rows.blocks_of(graph.original(firsts[static_cast<std::size_t>(island)] + contact))
          .first;
    };
    for (int k = 0; k < count; ++k) {
      for (int a = 0; a < contacts; ++a) {
        const int row = k * n + 3 * a, from = 3 * block(k, a);
        std::copy_n(rows.q + from, 3, q_ + row);
        std::copy_n(rows.x + from, 3, x_ + row);
        mu_[k * contacts + a] = rows.mu[from + 1];
        for (int b = 0; b < contacts; ++b) {
          const Triple* const entries = matrix.find(from / 3, block(k, b));
          for (int e = 0; e < 9; ++e)
            m_[(row + e / 3) * n + 3 * b + e % 3] =
                entries == nullptr ? 0 : entries->rows[e / 3][e % 3];
        }
      }
    }
    lanes_->run({.inputs = &in,
                 .method = contacts == 1 ? &one_contact_ : &newton_,
                 .input_check = {{}, tolerance},
                 .stopping_test = {.aim = aim, .tolerance = tolerance},
                 .rung_iterations = contacts == 1 ? 1 : kSteps,
                 .max_iterations = plan_.rules.max_iterations,
                 .cancel = plan_.cancel,
                 .first = 0,
                 .members = members_,
                 .member_count = count,
                 .records = records_,
                 .best = points_,
                 .attempts = attempts_,
                 .points = points_});
    for (int k = 0; k < count; ++k) {
      attempts[firsts[static_cast<std::size_t>(k)]] = attempts_[k];
      for (int a = 0; a < contacts && attempts_[k].ending == kernels::Ending::certain; ++a)
        std::copy_n(x_ + k * n + 3 * a, 3, rows.x + 3 * block(k, a));
    }
  }
}

}  // namespace slackness::host
