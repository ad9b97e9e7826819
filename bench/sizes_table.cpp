// Times one batch with every size from 3 to 60 against a batch and a solver for each size.
#include <chrono>
#include <cstdio>
#include <deque>

#include "slackness/slackness.hpp"
#include "tools/models/random.hpp"

namespace slackness::bench {
namespace {

using models::Matrix;

constexpr int kSmallest = 3;
constexpr int kLargest = 60;
constexpr int kEach = 128;  // problems of one size

struct Arrays {
  std::vector<double> m, q, mu, x;
  std::vector<int> sizes, offsets;

  // Pads the problem to `pitch` rows.
  void add(const Matrix& matrix, const Matrix& vector, int pitch, bool friction) {
    const auto append = [](std::vector<double>& values, Matrix part, int rows, int columns) {
      part.conservativeResizeLike(Matrix::Zero(rows, columns));
      values.insert(values.end(), part.data(), part.data() + part.size());
    };
    append(m, matrix, pitch, pitch);
    append(q, vector, pitch, 1);
    if (friction) mu.resize(mu.size() + static_cast<std::size_t>(pitch / 3), 0.5);
    x.resize(q.size());
  }

  double seconds_with(Solver<>& solver) {
    std::ranges::fill(x, 0);
    const auto start = std::chrono::steady_clock::now();
    const Report report =
        solver.solve({.M = m, .q = q, .mu = mu, .x = x, .sizes = sizes, .offsets = offsets});
    if (!report.all_solved()) throw std::runtime_error("a problem was not solved");
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }
};

void print_row(bool friction) {
  const auto solver_for = [&](int n) {
    return Solver(friction_model(n, friction ? n / 3 : 0), {.threads = 1});
  };
  models::Random random(1);
  Arrays padded, packed;
  packed.offsets = {0};
  std::vector<Arrays> apart(kLargest - kSmallest + 1);
  for (int round = 0; round < kEach; ++round) {
    for (int n = kSmallest; n <= kLargest; ++n) {
      const Matrix m = models::gram(random.normal(n, n)) / n + 0.1 * Matrix::Identity(n, n);
      const Matrix q = random.normal(n, 1);
      apart[static_cast<std::size_t>(n - kSmallest)].add(m, q, n, friction);
      padded.add(m, q, kLargest, friction);
      padded.sizes.push_back(n);
      packed.add(m, q, n, friction);
      packed.offsets.push_back(packed.offsets.back() + n);
    }
  }
  Solver together = solver_for(kLargest);
  std::deque<Solver<>> solvers;
  for (int n = kSmallest; n <= kLargest; ++n) solvers.push_back(solver_for(n));

  double best[3] = {INFINITY, INFINITY, INFINITY};
  for (int turn = 0; turn < 9; ++turn) {
    double sum = 0;
    for (std::size_t k = 0; k < apart.size(); ++k) sum += apart[k].seconds_with(solvers[k]);
    best[0] = std::min(best[0], sum);
    best[1] = std::min(best[1], padded.seconds_with(together));
    best[2] = std::min(best[2], packed.seconds_with(together));
  }
  std::printf("| %s | %.1f | %.1f | %.2f | %.1f | %.2f |\n", friction ? "friction" : "LCP",
              1e3 * best[0], 1e3 * best[1], best[1] / best[0], 1e3 * best[2], best[2] / best[0]);
}

}  // namespace
}  // namespace slackness::bench

int main() try {
  std::puts(
      "| Problems | Apart, ms | Padded, ms | Ratio | Packed, ms | Ratio "
      "|\n|---|--:|--:|--:|--:|--:|");
  for (const bool friction : {false, true}) slackness::bench::print_row(friction);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
