#include "models/built_in.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <stdexcept>

namespace slackness::models {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

Numbers all(std::size_t count, double value) { return Numbers(count, value); }

Numbers joined(std::initializer_list<Numbers> parts) {
  Numbers whole;
  for (const Numbers& part : parts) whole.insert(whole.end(), part.begin(), part.end());
  return whole;
}

BuiltIn kojima_shindo(const char* name, const char* summary, KojimaShindo functor) {
  return {name,
          summary,
          functor,
          {all(4, 0),
           all(4, 1),
           all(4, 100),
           {1, 0, 1, 0},
           {1, 0, 0, 0},
           {0, 1, 1, 0},
           {0, 1, 0, 1},
           {1.25, 0, 0, 0.5}}};
}

BuiltIn cournot(const char* name, const char* summary) {
  return {.name = name,
          .summary = summary,
          .functor = Cournot{},
          .starts = {all(10, 1),
                     all(10, 10),
                     {1, 1.2, 1.4, 1.6, 1.8, 2.1, 2.3, 2.5, 2.7, 2.9},
                     {7, 4, 3, 1, 18, 4, 1, 6, 3, 2}},
          .params = joined({{5, 3, 8, 5, 1, 3, 7, 4, 6, 3},
                            all(10, 10),
                            {1.2, 1, 0.9, 0.6, 1.5, 1, 0.7, 1.1, 0.95, 0.75}}),
          .any_size = true};
}

// The example of Taji, Fukushima and Ibaraki, with entry (3, 7) corrected so that M - I is skew.
BuiltIn taji() {
  struct Entry {
    std::size_t row, column;
    double value;
  };
  constexpr Entry kAboveDiagonal[] = {{0, 7, 5},  {1, 2, -1}, {2, 4, -2}, {2, 6, 3}, {3, 4, -2},
                                      {3, 5, -5}, {5, 7, -5}, {7, 9, 5},  {8, 9, -4}};
  Numbers m = all(100, 0);
  for (std::size_t i = 0; i < 10; ++i) m[11 * i] = 1;
  for (const Entry& entry : kAboveDiagonal) {
    m[10 * entry.row + entry.column] = entry.value;
    m[10 * entry.column + entry.row] = -entry.value;
  }
  return {.name = "taji",
          .summary = "F = Mx + q + params max(x, 0)^4",
          .functor = Taji{},
          .starts = {all(10, 0)},
          .m = m,
          .q = {2, 10, 2, 9, -15, 12, -9, 5, 7, -17},
          .params = {0.004, 0.004, 0.003, 0.003, 0.006, 0.006, 0.004, 0.004, 0.004, 0.002},
          .any_size = true};
}

BuiltIn munson() {
  return {.name = "munson1",
          .summary = "a small LCP that is not monotone",
          .functor = Affine{},
          .starts = {all(3, 0)},
          .m = {1, 2, 3, 0, 1, -1, 1, 1, 0},
          .q = {-1, 1, 1}};
}

BuiltIn murty() {
  constexpr std::size_t kSize = 16;
  Numbers m = all(kSize * kSize, 0);
  for (std::size_t i = 0; i < kSize; ++i)
    for (std::size_t j = i; j < kSize; ++j) m[i * kSize + j] = i == j ? 1 : 2;
  return {.name = "explcp",
          .summary = "Murty's LCP, which can take exponentially many pivots",
          .functor = Affine{},
          .starts = {all(kSize, 0)},
          .m = m,
          .q = all(kSize, -1)};
}

BuiltIn obstacle() {
  constexpr int kSide = 10;
  constexpr double kSpacing = 1.0 / (kSide + 1);
  BuiltIn model{"obstacle", "a membrane between two obstacles, on a 10 x 10 grid", Affine{}, {{}}};
  for (int i = 1; i <= kSide; ++i) {
    for (int j = 1; j <= kSide; ++j) {
      for (int k = 0; k < kSide * kSide; ++k) {
        const int distance = std::abs(k / kSide + 1 - i) + std::abs(k % kSide + 1 - j);
        model.m.push_back(distance == 0 ? 4 : distance == 1 ? -1 : 0);
      }
      const double height = std::sin(9.2 * i * kSpacing) * std::sin(9.3 * j * kSpacing);
      model.q.push_back(-kSpacing * kSpacing);
      model.lower.push_back(height * height * height);
      model.upper.push_back(height * height + 0.2);
      model.starts[0].push_back(std::max(0.0, model.lower.back()));
    }
  }
  return model;
}

BuiltIn bertsekas() {
  return {"bertsekas",
          "traffic on a ring",
          Ring{},
          {all(15, 0), all(15, 0.5), all(15, 100), joined({all(10, 0), all(5, 100)}),
           joined({all(10, 0), all(5, 1)})},
          joined({all(10, 0), all(5, -kInfinity)})};
}

BuiltIn gafni() {
  BuiltIn model{
      "gafni", "the same traffic, in the flows of one route", Ring{true}, {all(5, 0), {}}};
  for (int i = 0; i < 5; ++i) {
    model.upper.push_back(Ring::demand(i));
    model.starts[1].push_back(Ring::demand(i) / 2);
  }
  return model;
}

BuiltIn choi() {
  const Choi functor{};
  BuiltIn model{"choi", "price competition between 14 brands", functor, {{}}};
  for (const double cost : functor.cost) {
    model.lower.push_back(cost);
    model.upper.push_back(kInfinity);
    model.starts[0].push_back(cost + 0.01);
  }
  model.lower[7] = model.upper[7] = model.starts[0][7] = 0.199;
  return model;
}

BuiltIn pies() {
  const Pies functor{};
  Numbers upper;
  for (const auto& caps : functor.coal_cap) upper.insert(upper.end(), caps, std::end(caps));
  for (const auto& caps : functor.oil_cap) upper.insert(upper.end(), caps, std::end(caps));
  upper.resize(Pies::kSize, kInfinity);
  const Numbers start = joined(
      {{300, 300,  400, 200,  300,  600, 1100, 1000, 1300, 1000, 0,    828,  1016, 84, 2075, 0,
        0,   2358, 22,  1223, 1179, 0,   0,    830,  998,  180,  11.7, 13.7, 15.8, 16, 11.9, 12.4},
       all(10, 1)});
  return {"pies",
          "an energy market, nearly a linear program",
          functor,
          {start},
          joined({all(Pies::kPrice, 0), all(6, 0.1), all(2, 0), all(8, -kInfinity)}),
          upper};
}

template <class Data>
BuiltIn scarf(const char* name, const char* summary, PriceLevel level) {
  const Scarf<Data> functor{{}, level};
  Numbers lower;
  for (int i = functor.dropped(); i < Data::kGoods; ++i) {
    const bool demanded = std::ranges::any_of(functor.taste[i], [](double t) { return t > 0; });
    lower.push_back(demanded ? 1e-5 : 0);
  }
  lower.resize(lower.size() + Data::kActivities);
  return {name, summary, functor, {all(lower.size(), 1)}, lower};
}

std::vector<BuiltIn> make_all() {
  return {
      kojima_shindo("kojima-shindo", "four quadratics with two solutions, one degenerate", {}),
      cournot("cournot", "an oligopoly; params holds c, L and beta"),
      taji(),
      bertsekas(),
      {"billups", "a parabola whose solution lies beyond a hill", Billups{}, {{0}, {3}}},
      choi(),
      {"colvdual",
       "the dual of Colville's cubic program",
       Colville{{}, true},
       {joined({all(6, 0.001), {60}, all(8, 0.001), all(5, 0)})}},
      {"colvnlp", "Colville's cubic program", Colville{}, {joined({all(4, 0), {1}, all(10, 0)})}},
      murty(),
      gafni(),
      {"hanskoop",
       "Hansen and Koopmans' capital stock",
       HansenKoopmans{},
       {{0.301, 0.302, 0.303, 0.304, 0.305, 0.306, 0.307, 0.308, 0.309, 0.31, 0.001, 0.002, 0.001,
         0.002}}},
      kojima_shindo("josephy", "Josephy's four quadratics", {3, 3, 1}),
      kojima_shindo("kojshin", "MCPLIB's name for kojima-shindo", {}),
      {"mathinum", "Mathiesen's economy with a numeraire", Mathiesen{}, {all(3, 1)}},
      {"mathisum",
       "Mathiesen's economy with prices that sum to 1",
       Mathiesen{PriceLevel::sum},
       {all(4, 1)}},
      munson(),
      cournot("nash", "MCPLIB's name for cournot"),
      obstacle(),
      pies(),
      {"powell",
       "Powell's program, with each unknown split in two",
       Powell{true},
       {{0, 2, 2, 0, 0, 0, 0, 0, 2, 0, 0, 1, 1, 0, 0, 0}}},
      {"powell_mcp",
       "Powell's program, with free unknowns",
       Powell{},
       {{-2, 2, 2, -1, -1, 0, 0, 0}},
       all(8, -kInfinity)},
      scarf<ScarfAData>("scarfanum", "Scarf's 6 goods with a numeraire", PriceLevel::numeraire),
      scarf<ScarfAData>("scarfasum", "Scarf's 6 goods with prices that sum to 1", PriceLevel::sum),
      scarf<ScarfBData>("scarfbnum", "Scarf's 14 goods with a numeraire", PriceLevel::numeraire),
      scarf<ScarfBData>("scarfbsum", "Scarf's 14 goods with prices that sum to 1", PriceLevel::sum),
  };
}

}  // namespace

const std::vector<BuiltIn>& built_in_models() {
  static const std::vector<BuiltIn> models = make_all();
  return models;
}

const BuiltIn& built_in_model(const std::string& name) {
  const auto found = std::ranges::find(built_in_models(), name, &BuiltIn::name);
  if (found == built_in_models().end())
    throw std::invalid_argument("there is no model '" + name + "'; `slackness models` lists them");
  return *found;
}

}  // namespace slackness::models
