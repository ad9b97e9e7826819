// Seeded random matrices, and affine problems built around a known solution.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <map>
#include <random>
#include <string>

#include "tools/io/dataset.hpp"

namespace slackness::models {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double from, double to);
  int below(int limit);
  Matrix uniform(int rows, int columns, double from, double to);
  Matrix normal(int rows, int columns);
  // Powers of ten, with exponents that are uniform between -decades and decades.
  Vector scales(int size, double decades);

 private:
  std::mt19937_64 engine_;
};

// One problem's arrays, by their names in a Dataset.
using Problem = std::map<std::string, Matrix>;
using Generator = std::function<Problem(Random&, int n)>;

// A A', symmetric to the last bit.
Matrix gram(const Matrix& a);

// The LCP with this M that has a solution with entries from `size`. A share `degenerate` of its
// rows has x_i = F_i = 0, and the others have one of the two positive.
Problem planted(Random& random, const Matrix& m, double degenerate, const Vector& size);

io::Dataset generate(const Generator& generator, int n, std::size_t count, std::uint64_t seed);

}  // namespace slackness::models
