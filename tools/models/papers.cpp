#include "tools/models/papers.hpp"

#include <charconv>
#include <stdexcept>

#include "tools/models/families.hpp"

namespace slackness::models {
namespace {

BuiltIn lcp(const std::string& name, const char* summary, const Numbers& m, const Numbers& q,
            double start) {
  return {.name = name,
          .summary = summary,
          .functor = Affine{},
          .starts = {all(q.size(), start)},
          .m = m,
          .q = q};
}

BuiltIn hs76() {
  // clang-format off
  const Numbers m = { 2,  0, -1,  0, 1,  3,  0,
                      0,  1,  0,  0, 2,  1, -1,
                     -1,  0,  2,  1, 1,  2, -4,
                      0,  0,  1,  1, 1, -1,  0,
                     -1, -2, -1, -1, 0,  0,  0,
                     -3, -1, -2,  1, 0,  0,  0,
                      0,  1,  4,  0, 0,  0,  0};
  // clang-format on
  return lcp("hs76", "Hock and Schittkowski's quadratic program 76", m, {-1, -3, 1, -1, 5, 4, -1.5},
             1);
}

BuiltIn tridiagonal(const std::string& name, int size) {
  Numbers rows;
  for (int i = 0; i < size; ++i) rows.insert(rows.end(), {1, 4, -2});
  BuiltIn model = lcp(name, "1, 4 and -2 on the three diagonals", rows,
                      all(static_cast<std::size_t>(size), -1), 0.5);
  model.functor = Affine{.tridiagonal = true};
  return model;
}

// Subramanian's copy of the data differs from MCPLIB's in one inactive constraint.
BuiltIn colville(const char* name, const char* summary, bool dual) {
  Colville functor{{}, dual};
  functor.a[1][3] = 0.4;
  Numbers near = {0.3, 0.3, 0.4, 0.4, 0.2, 0, 0, 5.2, 0, 3.1, 11.8, 0, 0, 0.1, 0};
  for (std::size_t i = 0; dual && i < 5; ++i) near.push_back(near[i]);
  return {name, summary, functor, {all(near.size(), 0), near}};
}

BuiltIn random_batch(const std::string& name, const char* summary, const Generator& generator,
                     int size, double start = 0) {
  constexpr std::size_t kCount = 20;
  io::Dataset arrays = generate(generator, size, kCount, 1);
  return {.name = name,
          .summary = summary,
          .functor = arrays.contains("params") ? Functor(Taji{}) : Affine{},
          .starts = {all(static_cast<std::size_t>(size), start)},
          .m = arrays["M"].values,
          .q = arrays["q"].values,
          .params = arrays["params"].values,
          .count = kCount};
}

struct Family {
  std::string_view name;
  int usual_size;
  int largest_size;
  BuiltIn (*make)(const std::string& name, int size);
};

constexpr Family kFamilies[] = {
    {"murty", 30, kMaxDenseSize,
     [](const std::string& name, int size) { return murty(name, size, 1); }},
    {"tridiagonal", 10, kMaxSize, tridiagonal},
    {"random_psd", 15, 1024,
     [](const std::string& name, int size) {
       return random_batch(name, "20 monotone LCPs with solutions up to 1,000", random_psd, size);
     }},
    {"random_symmetric", 40, 1024,
     [](const std::string& name, int size) {
       return random_batch(name, "20 symmetric ones", random_symmetric, size);
     }},
    {"random_quartic", 30, 1024, [](const std::string& name, int size) {
       const auto generator = [](Random& random, int n) { return random_quartic(random, n, 1); };
       return random_batch(name, "20 strongly monotone problems for the model taji", generator,
                           size);
     }}};

}  // namespace

// Entry (3, 7) is corrected, so that M - I is skew.
BuiltIn taji(const char* name, const char* summary) {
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
  return {.name = name,
          .summary = summary,
          .functor = Taji{},
          .starts = {all(10, 0)},
          .m = m,
          .q = {2, 10, 2, 9, -15, 12, -9, 5, 7, -17},
          .params = {0.004, 0.004, 0.003, 0.003, 0.006, 0.006, 0.004, 0.004, 0.004, 0.002},
          .any_size = true};
}

BuiltIn murty(const std::string& name, int size, double start) {
  const auto n = static_cast<std::size_t>(size);
  Numbers m = all(n * n, 0);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = i; j < n; ++j) m[i * n + j] = i == j ? 1 : 2;
  return lcp(name, "Murty's LCP, which can take exponentially many pivots", m, all(n, -1), start);
}

std::vector<BuiltIn> paper_models() {
  std::vector<BuiltIn> models = {
      colville("colville1", "Colville's cubic program, in Subramanian's form", false),
      colville("colville2", "its dual", true),
      hs76(),
      {"kanzow",
       "the gradient of exp(|x - c|^2), with a degenerate solution",
       Kanzow{},
       {all(5, 1), all(5, -1), all(5, 2), all(5, -2), {3, 2, 1, 2, 3}, {1, 0, 1, 3, 5}, all(5, 0)}},
      lcp("kostreva", "an LCP on which Lemke's method can cycle", {1, 2, 0, 0, 1, 2, 2, 0, 1},
          all(3, -1), 0),
      random_batch("luo_tseng", "20 degenerate LCPs of rank 10", luo_tseng, 30, 1),
      {"mathiesen", "another name for mathinum", Mathiesen{}, {all(3, 1)}},
      taji("taji10", "the example of Taji, Fukushima and Ibaraki")};
  for (const Family& family : kFamilies)
    models.push_back(family.make(std::string(family.name) + std::to_string(family.usual_size),
                                 family.usual_size));
  return models;
}

std::optional<BuiltIn> paper_model_of_any_size(const std::string& name) {
  const std::size_t digits = name.find_last_not_of("0123456789") + 1;
  for (const Family& family : kFamilies) {
    if (name.substr(0, digits) != family.name) continue;
    int size = digits == name.size() ? family.usual_size : 0;
    std::from_chars(name.data() + digits, name.data() + name.size(), size);
    if (size < 2 || size > family.largest_size)
      throw std::invalid_argument("model " + name.substr(0, digits) + " takes a size from 2 to " +
                                  std::to_string(family.largest_size) + ", not " +
                                  name.substr(digits));
    return family.make(name, size);
  }
  return std::nullopt;
}

}  // namespace slackness::models
