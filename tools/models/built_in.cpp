#include "tools/models/built_in.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <map>
#include <mutex>
#include <stdexcept>

#include "tools/models/papers.hpp"

namespace slackness::models {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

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

BuiltIn munson() {
  return {.name = "munson1",
          .summary = "a small LCP that is not monotone",
          .functor = Affine{},
          .starts = {all(3, 0)},
          .m = {1, 2, 3, 0, 1, -1, 1, 1, 0},
          .q = {-1, 1, 1}};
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
  std::vector<BuiltIn> models = {
      kojima_shindo("kojima-shindo", "four quadratics with two solutions, one degenerate", {}),
      cournot("cournot", "an oligopoly; params holds c, L and beta"),
      taji("taji", "F = Mx + q + params max(x, 0)^4"),
      bertsekas(),
      {"billups", "a parabola whose solution lies beyond a hill", Billups{}, {{0}, {3}}},
      choi(),
      {"colvdual",
       "the dual of Colville's cubic program",
       Colville{{}, true, true},
       {joined({all(6, 0.001), {60}, all(8, 0.001), all(5, 0)})}},
      {"colvnlp", "Colville's cubic program", Colville{}, {joined({all(4, 0), {1}, all(10, 0)})}},
      murty("explcp", 16, 0),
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
  for (const BuiltIn& model : paper_models()) models.push_back(model);
  return models;
}

}  // namespace

const std::vector<BuiltIn>& built_in_models() {
  static const std::vector<BuiltIn> models = make_all();
  return models;
}

const BuiltIn& built_in_model(const std::string& name) {
  const auto found = std::ranges::find(built_in_models(), name, &BuiltIn::name);
  if (found != built_in_models().end()) return *found;

  static std::mutex mutex;
  static std::map<std::string, BuiltIn> resized;
  const std::lock_guard lock(mutex);
  if (!resized.contains(name)) {
    std::optional<BuiltIn> model = paper_model_of_any_size(name);
    if (!model)
      throw std::invalid_argument("there is no model '" + name +
                                  "'; `slackness models` lists them");
    resized.emplace(name, std::move(*model));
  }
  return resized.at(name);
}

}  // namespace slackness::models
