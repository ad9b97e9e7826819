// Sweeps a carbon tax through a power market, and asks how the outputs respond to it.
#include <cstdio>
#include <slackness/slackness.hpp>
#include <vector>

using slackness::Span;

// Coal, gas and wind sell at one price, each up to its capacity. The parameter is the tax.
struct PowerMarket {
  static constexpr int kPlants = 3;

  template <class T>
  void operator()(Span<const T> output, Span<const T> tax, Span<T> f) const {
    constexpr double kFuel[kPlants] = {20, 35, 5};
    constexpr double kCarbon[kPlants] = {1, 0.4, 0};
    const T price = 200 * slackness::exp(-(output[0] + output[1] + output[2]) / 60);
    for (int i = 0; i < kPlants; ++i)
      f[i] = kFuel[i] + kCarbon[i] * tax[0] + 0.3 * output[i] - price;
  }
};

int main() {
  constexpr std::size_t kScenarios = 1001;
  const std::vector<double> capacity = {50, 45, 20};
  std::vector<double> taxes(kScenarios);
  for (std::size_t k = 0; k < kScenarios; ++k) taxes[k] = 0.1 * static_cast<double>(k);

  const auto model = slackness::model(PowerMarket{}, PowerMarket::kPlants, 1);
  std::vector<double> outputs(kScenarios * PowerMarket::kPlants);
  const slackness::Batch<> batch{.params = taxes, .upper = capacity, .x = outputs};
  const slackness::Report report = slackness::Solver(model).solve(batch);

  const std::vector<double> one_more = {1};  // shared by all scenarios
  std::vector<double> slopes(outputs.size());
  const std::size_t kinks =
      slackness::Differentiator(model).jvp(batch, {.params = one_more, .x = slopes});

  std::printf("  tax    coal     gas    wind | their change per unit of tax\n");
  for (std::size_t k = 0; k < kScenarios; k += 200) {
    const double* const x = &outputs[k * PowerMarket::kPlants];
    const double* const slope = &slopes[k * PowerMarket::kPlants];
    std::printf("%5.0f %7.2f %7.2f %7.2f | %7.3f %7.3f %7.3f\n", taxes[k], x[0], x[1], x[2],
                slope[0], slope[1], slope[2]);
  }
  std::printf("Solved %zu of %zu scenarios, of which %zu are at a kink.\n", report.solved(),
              report.problems(), kinks);
  return report.all_solved() ? 0 : 1;
}
