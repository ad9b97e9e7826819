#include "host/tape/spread.hpp"

#include <cmath>
#include <vector>

#include "kernels/core/scatter.hpp"

namespace slackness::tape {

void evaluate_with_spread(const Tape& tape, const double* x, const double* params,
                          std::span<double> f, std::span<double> spread) {
  using kernels::Op;
  constexpr int kProbes = 3;
  constexpr double kDisturbance = 1e-12;
  tape.values.run(x, params, f.data());
  std::ranges::fill(spread, 0);
  std::vector<double> registers(static_cast<std::size_t>(tape.values.registers));
  std::vector<double> disturbed(f.size());
  const Span<const kernels::Instruction> code = tape.values.span();
  for (int probe = 0; probe < kProbes; ++probe) {
    for (int k = 0; k < code.size(); ++k) {
      kernels::interpret<double>(
          code.subspan(k, 1), {x, 0}, {params, 0}, {registers.data(), 0},
          [&](int i) -> double& { return disturbed[static_cast<std::size_t>(i)]; });
      // Inputs, choices and comparisons are exact.
      if (code[k].op > Op::output && code[k].op <= Op::atan2)
        registers[static_cast<std::size_t>(code[k].result)] *=
            1 + kDisturbance * (2 * kernels::scatter(probe, k) - 1);
    }
    for (std::size_t i = 0; i < f.size(); ++i) {
      const double moved = std::abs(disturbed[i] - f[i]);
      spread[i] = std::isnan(moved) ? INFINITY : std::max(spread[i], moved);
    }
  }
}

}  // namespace slackness::tape
