// Sums in double or better, with bounds on their errors.
#pragma once

#include <cmath>

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

// A sum, and how far from it another order of summation could land.
struct Estimate {
  double value = 0;
  double doubt = 0;
};

// The doubt of a plain sum of so many products and a constant, whose sizes add up to `magnitude`.
SLACKNESS_HOST_DEVICE inline double doubt_of_sum(int products, double magnitude) {
  return (products + 2) * kEpsilon<double> * magnitude;
}

// constant + the sum of row[j] x[j], with a bound on its error.
template <class Row, class Point>
SLACKNESS_HOST_DEVICE Estimate plain_sum(double constant, const Row& row, const Point& x) {
  // Two chains, so that one addition need not wait for the last.
  double sums[2] = {constant, 0};
  double magnitudes[2] = {abs(constant), 0};
  const auto add = [&](int chain, int j) {
    const double term = row[j] * x[j];
    sums[chain] += term;
    magnitudes[chain] += abs(term);
  };
  for (int j = 0; j + 1 < row.size(); j += 2) {
    add(0, j);
    add(1, j + 1);
  }
  if (row.size() % 2 != 0) add(0, row.size() - 1);
  return {sums[0] + sums[1], doubt_of_sum(row.size(), magnitudes[0] + magnitudes[1])};
}

// The same in twice the precision (Ogita, Rump and Oishi's Dot2). The doubt is now what a
// check in plain double could plausibly be off by, and none if the sum is exact in double.
template <class Row, class Point>
SLACKNESS_HOST_DEVICE Estimate compensated_sum(double constant, const Row& row, const Point& x) {
  double sum = constant;
  double lost = 0;
  double squares = 0;
  double magnitude = abs(constant);
  for (int j = 0; j < row.size(); ++j) {
    const double entry = row[j];
    // An explicit fma cannot be merged into the sum below, which would spoil the error terms.
    const double term = std::fma(entry, x[j], 0.0);
    const double next = sum + term;
    const double added = next - sum;
    const double error = std::fma(entry, x[j], -term) + ((sum - (next - added)) + (term - added));
    lost += error;
    squares += error * error;
    magnitude += abs(term);
    sum = next;
  }
  const double likely = max(3 * sqrt(squares), kEpsilon<double> * magnitude);
  return {sum + lost, squares == 0 ? 0 : max(abs(lost), likely)};
}

}  // namespace slackness::kernels
