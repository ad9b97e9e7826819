// One quadratic program: minimize x'Px / 2 + q'x with Gx <= h, Ax = b and lower <= x <= upper.
#pragma once

#include <cstdint>

namespace slackness::kernels {

// Matrices go row after row. Of P, the symmetric part counts.
struct QuadraticProgram {
  int n, inequalities, equalities;
  const double *P, *q, *G, *h, *A, *b, *lower, *upper;
  double* unknowns;  // out: x, then the multipliers of G, then those of A
};

enum class QpEnd : std::uint8_t {
  optimal,    // as far as rounding lets the method tell
  undecided,  // P is singular, the constraints are inconsistent, or the method cycles
  not_convex
};

struct QpRun {
  QpEnd end;
  int iterations;
};

}  // namespace slackness::kernels
