#include <cstdio>
#include <slackness/slackness.hpp>
#include <vector>

using slackness::Span;

// Two firms choose outputs x >= 0. F is each one's marginal cost less its marginal revenue.
struct Duopoly {
  template <class T>  // a number, a vector of problems or a dual number
  void operator()(Span<const T> x, Span<const T> cost, Span<T> f) const {
    const T price = 10 * slackness::exp(-(x[0] + x[1]) / 4);
    for (int i = 0; i < 2; ++i) f[i] = cost[i] - price * (1 - x[i] / 4);
  }
};

int main() {
  const std::vector<double> costs = {1, 1, 1, 3, 1, 9};  // three scenarios
  std::vector<double> x(6, 0.0);                         // starts in, solutions out

  slackness::Solver solver(slackness::model(Duopoly{}, /*size=*/2, /*parameter_count=*/2));
  const slackness::Report report = solver.solve({.params = costs, .x = x});

  for (std::size_t i = 0; i < x.size(); i += 2) std::printf("%.3f %.3f\n", x[i], x[i + 1]);
  return report.all_solved() ? 0 : 1;
}
