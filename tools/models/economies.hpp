// MCPLIB problems that are market equilibria.
#pragma once

#include <cstdint>

#include "slackness/model.hpp"
#include "tools/models/constants.hpp"

namespace slackness::models {

// Only relative prices matter in a Walrasian economy, so a model has to fix their level.
enum class PriceLevel : std::uint8_t {
  numeraire,  // the first price is 1, and drops out with its row
  sum,        // every good's row also asks that the prices add up to 1
};

// Mathiesen's economy: one activity level, then the prices of three goods.
struct Mathiesen {
  PriceLevel level = PriceLevel::numeraire;

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    const bool sum = level == PriceLevel::sum;
    const int second = sum ? 2 : 1;
    const T y = x[0], p1 = sum ? x[1] : T(1), p2 = x[second], p3 = x[second + 1];
    const T income = 5 * p2 + 3 * p3;
    const T excess = sum ? T(p1 + p2 + p3 - 1) : T(0);
    f[0] = p2 + p3 - p1;
    if (sum) f[1] = y - 0.9 * income / p1 + excess;
    f[second] = 5 - y - 0.1 * income / p2 + excess;
    f[second + 1] = 3 - y + excess;
  }
};

// Scarf's economies with production: prices, then activity levels.
template <class Data>
struct Scarf : Data {
  PriceLevel level = PriceLevel::numeraire;

  SLACKNESS_HOST_DEVICE int dropped() const { return level == PriceLevel::numeraire ? 1 : 0; }

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    const int first = dropped();
    const int first_activity = Data::kGoods - first;
    const auto price = [&](int i) -> T { return i < first ? T(1) : x[i - first]; };
    T excess = -1;
    for (int i = 0; i < Data::kGoods; ++i) excess += price(i);
    for (int i = first; i < Data::kGoods; ++i) f[i - first] = first == 0 ? excess : T(0);

    SLACKNESS_ROLLED
    for (int j = 0; j < Data::kActivities; ++j) {
      T loss = 0;
      SLACKNESS_ROLLED
      for (int i = 0; i < Data::kGoods; ++i) {
        if (this->activity[i][j] == 0) continue;
        loss -= this->activity[i][j] * price(i);
        if (i >= first) f[i - first] += this->activity[i][j] * x[first_activity + j];
      }
      f[first_activity + j] = loss;
    }

    SLACKNESS_ROLLED
    for (int h = 0; h < Data::kConsumers; ++h) {
      const auto wish = [&](int i) -> T {
        if (this->taste[i][h] == 0) return 0;
        return this->taste[i][h] * slackness::pow(price(i), -this->elasticity[h]);
      };
      T income = 0;
      T outlay = 0;
      SLACKNESS_ROLLED
      for (int i = 0; i < Data::kGoods; ++i) {
        income += this->endowment[i][h] * price(i);
        outlay += wish(i) * price(i);
      }
      SLACKNESS_ROLLED
      for (int i = first; i < Data::kGoods; ++i)
        f[i - first] += this->endowment[i][h] - wish(i) * income / outlay;
    }
  }
};

// Choi, DeSarbo and Harker's price competition between brands, under logit demand.
struct Choi : ChoiData {
  static constexpr int kBrands = 14;
  static constexpr int kConsumers = 30;

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    for (int j = 0; j < kBrands; ++j) f[j] = 0;
    SLACKNESS_ROLLED
    for (int i = 0; i < kConsumers; ++i) {
      const auto appeal = [&](int j) -> T {
        double distance = 0;
        for (int k = 0; k < 4; ++k) distance += slackness::pow(brand[j][k] - ideal[i][k], 2);
        return slackness::exp(-3 * (thrift[i] * x[j] + (importance[i] * distance + offset[i])));
      };
      T total = 1;
      SLACKNESS_ROLLED
      for (int j = 0; j < kBrands; ++j) total += appeal(j);
      SLACKNESS_ROLLED
      for (int j = 0; j < kBrands; ++j) {
        const T share = appeal(j) / total;
        f[j] -= 1.0 / kConsumers * share * (1 - 3 * thrift[i] * (x[j] - cost[j]) * (1 - share));
      }
    }
  }
};

// An energy market with coal, and crude that is refined into light and heavy oil.
struct Pies : PiesData {
  // Where each block of x starts: production, shipments, prices, then multipliers.
  static constexpr int kCoal = 0, kOil = 6, kCoalShipped = 10, kCrude = 14, kLight = 18,
                       kHeavy = 22, kPrice = 26, kResource = 32, kCoalValue = 34, kOilValue = 36,
                       kLightValue = 38, kHeavyValue = 40, kSize = 42;

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    for (int i = 0; i < kSize; ++i) f[i] = 0;
    // One unit of activity j adds `amount` to balance i, and earns that balance's price for it.
    const auto link = [&](int j, int i, double amount) {
      f[i] += amount * x[j];
      f[j] -= amount * x[i];
    };
    const auto ship = [&](int j, double cost, int from, int to) {
      f[j] += cost;
      link(j, from, -1);
      link(j, to, 1);
    };
    SLACKNESS_ROLLED
    for (int r = 0; r < 2; ++r) {
      f[kResource + r] += resource[r];
      for (int k = 0; k < 3; ++k) {
        const int j = kCoal + 3 * r + k;
        f[j] += coal_cost[r][k];
        link(j, kCoalValue + r, 1);
        for (int q = 0; q < 2; ++q) link(j, kResource + q, -coal_use[q][r][k]);
      }
      SLACKNESS_ROLLED
      for (int k = 0; k < 2; ++k) {
        const int j = 2 * r + k;
        f[kOil + j] += oil_cost[r][k];
        link(kOil + j, kOilValue + r, 1);
        for (int q = 0; q < 2; ++q) link(kOil + j, kResource + q, -oil_use[q][r][k]);

        f[kCrude + j] += ship_crude[r][k] + refine_cost[k];
        link(kCrude + j, kOilValue + r, -1);
        link(kCrude + j, kLightValue + k, light_share[k]);
        link(kCrude + j, kHeavyValue + k, heavy_share[k]);

        ship(kCoalShipped + j, ship_coal[r][k], kCoalValue + r, kPrice + k);
        ship(kLight + j, ship_light[r][k], kLightValue + r, kPrice + 2 + k);
        ship(kHeavy + j, ship_heavy[r][k], kHeavyValue + r, kPrice + 4 + k);
      }
    }
    SLACKNESS_ROLLED
    for (int g = 0; g < 3; ++g) {
      SLACKNESS_ROLLED
      for (int m = 0; m < 2; ++m) {
        T demand = base_demand[g];
        for (int h = 0; h < 3; ++h)
          demand *= slackness::pow(x[kPrice + 2 * h + m] / base_price[h], elasticity[g][h]);
        f[kPrice + 2 * g + m] -= demand;
      }
    }
  }
};

}  // namespace slackness::models
