// F in double, with only those entries of its Jacobian that can differ from 0.
#pragma once

#include <cstddef>
#include <vector>

#include "slackness/detail/language.hpp"

namespace slackness::detail {

// Compressed rows, with ascending columns in each.
struct Pattern {
  std::vector<int> row_starts{0};
  std::vector<int> columns{};

  int size() const { return static_cast<int>(row_starts.size()) - 1; }
};

// The arrays hold `lanes` problems, as a Function's do.
class SparseFunction {
 public:
  virtual ~SparseFunction() = default;

  virtual const Pattern& pattern() const = 0;
  virtual bool is_affine() const { return false; }
  // Comes before all that follows. `lanes` is then this, or 1.
  virtual void prepare(int /*lanes*/) {}
  virtual std::size_t scratch_size() const { return 0; }

  virtual void evaluate(int lanes, const double* x, const double* params, double* f,
                        double* scratch) const = 0;
  // In the pattern's order.
  virtual void differentiate(int lanes, const double* x, const double* params, double* entries,
                             double* scratch) const = 0;

  // Whether there are bounds that confine the iterates, but complement nothing.
  virtual bool confines() const { return false; }
  // If so, this writes one problem's n lower ones, and then the n upper ones.
  virtual void write_limits(const double* /*params*/, double* /*limits*/,
                            double* /*scratch*/) const {}
};

}  // namespace slackness::detail
