#include "tools/models/random.hpp"

#include <cmath>

namespace slackness::models {

double Random::uniform(double from, double to) {
  return std::uniform_real_distribution(from, to)(engine_);
}

int Random::below(int limit) { return std::uniform_int_distribution(0, limit - 1)(engine_); }

Matrix Random::uniform(int rows, int columns, double from, double to) {
  return Matrix::NullaryExpr(rows, columns, [&] { return uniform(from, to); });
}

Matrix Random::normal(int rows, int columns) {
  std::normal_distribution<double> distribution;
  return Matrix::NullaryExpr(rows, columns, [&] { return distribution(engine_); });
}

Vector Random::scales(int size, double decades) {
  return Vector::NullaryExpr(size, [&] { return std::pow(10.0, uniform(-decades, decades)); });
}

Matrix gram(const Matrix& a) {
  const Matrix product = a * a.transpose();
  return (product + product.transpose()) / 2;
}

Problem planted(Random& random, const Matrix& m, double degenerate, const Vector& size) {
  Vector x = Vector::Zero(m.rows());
  Vector f = x;
  for (Eigen::Index i = 0; i < m.rows(); ++i)
    if (random.uniform(0, 1) >= degenerate) (random.below(2) == 0 ? x : f)[i] = size[i];
  return {{"M", m}, {"q", f - m * x}};
}

io::Dataset generate(const Generator& generator, int n, std::size_t count, std::uint64_t seed) {
  Random random(seed);
  io::Dataset arrays;
  for (std::size_t problem = 0; problem < count; ++problem) {
    for (const auto& [name, matrix] : generator(random, n)) {
      io::Table& table = arrays[name];
      table.shape = {count, static_cast<std::size_t>(matrix.rows())};
      if (name == "M" || matrix.cols() > 1)
        table.shape.push_back(static_cast<std::size_t>(matrix.cols()));
      for (const double entry : matrix.reshaped<Eigen::RowMajor>()) table.values.push_back(entry);
    }
  }
  return arrays;
}

}  // namespace slackness::models
