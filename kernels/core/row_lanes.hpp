// For code whose vector lanes run along the rows of one problem. A plain number is a single lane,
// so the same code serves the reference and the GPU. kernels/simd/pack.hpp has the rest.
#pragma once

#include <type_traits>

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

template <class Value>
struct RowLanes {
  static constexpr int kWidth = Value::kWidth;
  using Real = RealOf<Value>;

  static constexpr int padded(int n) { return (n + kWidth - 1) / kWidth * kWidth; }
  static Value load(const Real* from, int i) { return Value::load(from + i); }
  static void store(const Value& value, Real* to, int i) { value.store(to + i); }
  // The lane that has row j, among those from row `first` on.
  static MaskOf<Value> is_row(int first, int j) { return Value::is_lane(j - first); }

  // Finds the largest of scores that are not negative. Each gives its last bits to its row's
  // number, so that one max carries both.
  class ArgMax {
   public:
    void add(const Value& score, int first) { best_ = max(best_, with_number(score, first)); }
    Real score() const { return largest_of_lanes(best_); }
    int row() const { return Value::number_in(score()); }

   private:
    Value best_ = 0;
  };
};

template <std::floating_point Real>
struct RowLanes<Real> {
  static constexpr int kWidth = 1;

  SLACKNESS_HOST_DEVICE static constexpr int padded(int n) { return n; }
  template <class Vector>
  SLACKNESS_HOST_DEVICE static Real load(const Vector& from, int i) {
    return from[i];
  }
  template <class Vector>
  SLACKNESS_HOST_DEVICE static void store(Real value, const Vector& to, int i) {
    to[i] = value;
  }
  SLACKNESS_HOST_DEVICE static bool is_row(int first, int j) { return first == j; }

  class ArgMax {
   public:
    SLACKNESS_HOST_DEVICE void add(Real score, int row) {
      if (score > best_) row_ = row;
      best_ = max(best_, score);
    }
    SLACKNESS_HOST_DEVICE Real score() const { return best_; }
    SLACKNESS_HOST_DEVICE int row() const { return row_; }

   private:
    Real best_ = 0;
    int row_ = 0;
  };
};

// An affine problem's vectors, each padded with zeros to whole registers. x is within its bounds.
template <class Vector>
struct RowVectors {
  int n;
  Vector x, f, q, lower, upper;
  Vector diagonal;       // of M
  Vector scale, weight;  // s, which is M_ii where that is positive and else 1, and 1 / s

  static constexpr int kCount = 8;

  SLACKNESS_HOST_DEVICE RowVectors(int size, int pitch, Vector storage)
      : n(size),
        x(storage),
        f(x + pitch),
        q(f + pitch),
        lower(q + pitch),
        upper(lower + pitch),
        diagonal(upper + pitch),
        scale(diagonal + pitch),
        weight(scale + pitch) {}

  template <class Value>
  SLACKNESS_HOST_DEVICE void set_diagonal(const Value& entries, int i) const {
    const Value positive = select(entries > 0, entries, Value(1));
    RowLanes<Value>::store(entries, diagonal, i);
    RowLanes<Value>::store(positive, scale, i);
    RowLanes<Value>::store(1 / positive, weight, i);
  }
};

}  // namespace slackness::kernels
