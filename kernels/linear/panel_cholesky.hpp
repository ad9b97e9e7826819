// The PanelAlgebra, with a panel's row in registers.
#pragma once

#include "kernels/linear/panels.hpp"
#include "kernels/simd/pack.hpp"

namespace slackness::kernels {

template <class Value>
class PanelCholesky {
 public:
  static constexpr PanelAlgebra algebra() {
    return {factorize,
            solve,
            add_curvatures,
            add_tiles_transposed,
            {multiply<false>, multiply<true>},
            {add_transposed<false>, add_transposed<true>},
            reduce,
            add_products};
  }

 private:
  static constexpr int kWidth = Value::kWidth;
  static constexpr int kParts = (kPanel + kWidth - 1) / kWidth;

  struct Row {
    Value parts[kParts];

    template <class Part>
    static Row of(const Part& part) {
      Row row;
      SLACKNESS_UNROLLED
      for (int k = 0; k < kParts; ++k) row.parts[k] = part(k);
      return row;
    }
    static Row zero() {
      return of([](int) { return Value(0); });
    }
    template <bool Sizes = false>
    static Row load(const double* from) {
      return of([&](int k) {
        const Value part = Value::load(from + k * kWidth);
        return Sizes ? abs(part) : part;
      });
    }
    void store(double* to) const {
      SLACKNESS_UNROLLED
      for (int k = 0; k < kParts; ++k) parts[k].store(to + k * kWidth);
    }
    double operator[](int j) const { return parts[j / kWidth].lanes[j % kWidth]; }

    Row plus(double factor, const Row& other) const {
      return of([&](int k) { return multiply_add(Value(factor), other.parts[k], parts[k]); });
    }
    Row minus(double factor, const Row& other) const {
      return of([&](int k) { return subtract_product(parts[k], Value(factor), other.parts[k]); });
    }
    // sums + the products with `other`, folded into one register.
    Value add_products(const Row& other, Value sums) const {
      SLACKNESS_UNROLLED
      for (int k = 0; k < kParts; ++k) sums = multiply_add(parts[k], other.parts[k], sums);
      return sums;
    }
  };

  // start + factors' rows, or start minus that. Two chains halve the wait.
  template <bool Subtract, class Factor, class Rows>
  static Row combine(Row start, const Factor& factor, const Rows& row) {
    Row other = Row::zero();
    SLACKNESS_UNROLLED
    for (int k = 0; k < kPanel; ++k) {
      Row& sum = k % 2 == 0 ? start : other;
      sum = Subtract ? sum.minus(factor(k), row(k)) : sum.plus(factor(k), row(k));
    }
    return Row::of([&](int k) { return start.parts[k] + other.parts[k]; });
  }

  // start + u' tile, or start minus that.
  template <bool Subtract>
  static Row times_tile(const Row& start, const double* u, const Tile& tile) {
    return combine<Subtract>(
        start, [&](int k) { return u[k]; }, [&](int k) { return Row::load(tile.rows[k]); });
  }

  // Gauss and Jordan's method, in place.
  static bool invert(Tile& tile) {
    Row rows[kPanel];
    bool definite = true;
    SLACKNESS_UNROLLED
    for (int r = 0; r < kPanel; ++r) rows[r] = Row::load(tile.rows[r]);
    SLACKNESS_UNROLLED
    for (int k = 0; k < kPanel; ++k) {
      const auto with_entry = [&](const Row& row, double entry) {
        return Row::of([&](int part) {
          return select(Value::is_lane(k - part * kWidth), Value(entry), row.parts[part]);
        });
      };
      const double pivot = rows[k][k];
      // Any less is what rounding leaves of a singular matrix.
      definite = definite && pivot > 64 * kEpsilon<double> * __builtin_fabs(tile.rows[k][k]);
      rows[k] = Row::zero().plus(1 / pivot, with_entry(rows[k], 1));
      SLACKNESS_UNROLLED
      for (int r = 0; r < kPanel; ++r)
        if (r != k) rows[r] = with_entry(rows[r], 0).minus(rows[r][k], rows[k]);
    }
    SLACKNESS_UNROLLED
    for (int r = 0; r < kPanel; ++r) rows[r].store(tile.rows[r]);
    return definite;
  }

  // For each panel k in turn: U_kj = A_kk^-1 A_kj, and A_ij -= A_ki' U_kj.
  SLACKNESS_FLATTEN static bool factorize(const PanelMatrix& given) {
    const PanelMatrix m = given;
    bool definite = true;
    for (int place = 0; place < m.count; ++place) {
      Tile& inverse = m.diagonal[m.order[place]];
      definite = invert(inverse) && definite;
      const int first = m.later.starts[place];
      for (int b = m.later.starts[place + 1] - 1; b >= first; --b) {
        Row upper[kPanel];
        SLACKNESS_UNROLLED
        for (int r = 0; r < kPanel; ++r)
          upper[r] = times_tile<false>(Row::zero(), inverse.rows[r], m.tiles[b]);
        for (int a = first; a <= b; ++a) {
          Tile& target = *m.table[m.later.items[a] * m.count + m.later.items[b]];
          SLACKNESS_UNROLLED
          for (int r = 0; r < kPanel; ++r) {
            Row sum = Row::load(target.rows[r]);
            SLACKNESS_UNROLLED
            for (int k = 0; k < kPanel; ++k) sum = sum.minus(m.tiles[a].rows[k][r], upper[k]);
            sum.store(target.rows[r]);
          }
        }
        SLACKNESS_UNROLLED
        for (int r = 0; r < kPanel; ++r) upper[r].store(m.tiles[b].rows[r]);
      }
    }
    return definite;
  }

  SLACKNESS_FLATTEN static void solve(const PanelMatrix& given, double* b) {
    const PanelMatrix m = given;
    for (int place = 0; place < m.count; ++place) {
      double* const own = b + m.order[place] * kPanelPitch;
      for (int e = m.later.starts[place]; e < m.later.starts[place + 1]; ++e) {
        double* const other = b + m.later.items[e] * kPanelPitch;
        times_tile<true>(Row::load(other), own, m.tiles[e]).store(other);
      }
      times_tile<false>(Row::zero(), own, m.diagonal[m.order[place]]).store(own);
    }
    for (int place = m.count - 2; place >= 0; --place) {
      if (m.later.starts[place] == m.later.starts[place + 1]) continue;
      Value sums[kPanel] = {0, 0, 0, 0, 0, 0};
      for (int e = m.later.starts[place]; e < m.later.starts[place + 1]; ++e) {
        const Row known = Row::load(b + m.later.items[e] * kPanelPitch);
        SLACKNESS_UNROLLED
        for (int r = 0; r < kPanel; ++r)
          sums[r] = known.add_products(Row::load(m.tiles[e].rows[r]), sums[r]);
      }
      // Stored whole, since it is loaded whole at once.
      double* const own = b + m.order[place] * kPanelPitch;
      Row x = Row::load(own);
      SLACKNESS_UNROLLED
      for (int r = 0; r < kPanel; ++r) {
        Value& part = x.parts[r / kWidth];
        part = select(Value::is_lane(r % kWidth), part - Value(sum_of_lanes(sums[r])), part);
      }
      x.store(own);
    }
  }

  SLACKNESS_FLATTEN static void add_curvatures(const PanelMatrix& given, const Strips& jacobian,
                                               const Curvature* terms, int count) {
    const PanelMatrix m = given;
    const Strips j = jacobian;
    for (const Curvature* term = terms; term < terms + count; ++term) {
      for (int b = j.panels.starts[term->b]; b < j.panels.starts[term->b + 1]; ++b) {
        Row weighted[3];
        SLACKNESS_UNROLLED
        for (int r = 0; r < 3; ++r) {
          weighted[r] = Row::zero();
          SLACKNESS_UNROLLED
          for (int k = 0; k < 3; ++k)
            weighted[r] = weighted[r].plus(term->weight[r][k], Row::load(j.strips[b].rows[k]));
        }
        const int column = j.panels.items[b];
        for (int a = j.panels.starts[term->a]; a < j.panels.starts[term->a + 1]; ++a) {
          if (m.place[j.panels.items[a]] > m.place[column]) continue;
          Tile& target = *m.table[j.panels.items[a] * m.count + column];
          SLACKNESS_UNROLLED
          for (int r = 0; r < kPanel; ++r) {
            Row sum = Row::load(target.rows[r]);
            SLACKNESS_UNROLLED
            for (int k = 0; k < 3; ++k) sum = sum.plus(j.strips[a].rows[k][r], weighted[k]);
            sum.store(target.rows[r]);
          }
        }
      }
    }
  }

  SLACKNESS_FLATTEN static void add_tiles_transposed(const Tile* a, const BlockPosition* positions,
                                                     int count, const double* u, double* product) {
    for (int k = 0; k < count; ++k) {
      double* const target = product + positions[k].column * kPanelPitch;
      times_tile<false>(Row::load(target), u + positions[k].row * kPanelPitch, a[k]).store(target);
    }
  }

  template <bool Sizes>
  SLACKNESS_FLATTEN static void multiply(const Strips& given, const double* u, double* v) {
    const Strips j = given;
    for (int block = 0; block < j.count; ++block) {
      Value sums[3] = {0, 0, 0};
      for (int e = j.panels.starts[block]; e < j.panels.starts[block + 1]; ++e) {
        const Row part = Row::load(u + j.panels.items[e] * kPanelPitch);
        SLACKNESS_UNROLLED
        for (int r = 0; r < 3; ++r)
          sums[r] = part.add_products(Row::template load<Sizes>(j.strips[e].rows[r]), sums[r]);
      }
      SLACKNESS_UNROLLED
      for (int r = 0; r < 3; ++r) v[3 * block + r] = sum_of_lanes(sums[r]);
    }
  }

  template <bool Sizes>
  SLACKNESS_FLATTEN static void add_transposed(const Strips& given, const double* x, double* g) {
    const Strips j = given;
    for (int block = 0; block < j.count; ++block) {
      for (int e = j.panels.starts[block]; e < j.panels.starts[block + 1]; ++e) {
        Row sum = Row::zero();
        SLACKNESS_UNROLLED
        for (int r = 0; r < 3; ++r) {
          const double factor = Sizes ? __builtin_fabs(x[3 * block + r]) : x[3 * block + r];
          sum = sum.plus(factor, Row::template load<Sizes>(j.strips[e].rows[r]));
        }
        double* const target = g + j.panels.items[e] * kPanelPitch;
        Row::load(target).plus(1, sum).store(target);
      }
    }
  }

  SLACKNESS_FLATTEN static void reduce(const PanelMatrix& m, const Strips& y, Strip* z) {
    for (int own = 0; own < y.panels.starts[y.count]; ++own) {
      const int panel = y.panels.items[own], place = m.place[panel];
      const Strip& strip = y.strips[own];
      for (int e = m.later.starts[place], other = own; e < m.later.starts[place + 1]; ++e) {
        while (y.panels.items[other] != m.later.items[e]) ++other;
        for (int r = 0; r < 3; ++r) {
          double* const target = y.strips[other].rows[r];
          times_tile<true>(Row::load(target), strip.rows[r], m.tiles[e]).store(target);
        }
      }
      for (int r = 0; r < 3; ++r)
        times_tile<false>(Row::zero(), strip.rows[r], m.diagonal[panel]).store(z[own].rows[r]);
    }
  }

  SLACKNESS_FLATTEN static void add_products(const Strip& y, const Strip& z,
                                             double (&block)[3][3]) {
    SLACKNESS_UNROLLED
    for (int k = 0; k < 9; ++k)
      block[k / 3][k % 3] +=
          sum_of_lanes(Row::load(y.rows[k / 3]).add_products(Row::load(z.rows[k % 3]), Value(0)));
  }
};

}  // namespace slackness::kernels
