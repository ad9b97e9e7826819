// LU of BlockRows, a block row at a time. It pivots only within the diagonal blocks, so it is for a
// caller that checks the result. The rows of U are divided by their diagonal block.
#pragma once

#include "kernels/linear/block_rows.hpp"
#include "kernels/simd/pack.hpp"

namespace slackness::kernels {

template <class Value>
class BlockLu {
 public:
  static constexpr BlockAlgebra algebra() { return {multiply, factorize, substitute}; }

 private:
  static constexpr int kWidth = Value::kWidth;
  static constexpr int kPiece = 3 * kSegment;

  // LU of a diagonal block, with row exchanges. Its inverse would lose the digits of an
  // interior-point method's blocks, whose eigenvalues span twenty decades.
  struct Pivot {
    double lu[3][3];  // with reciprocals on the diagonal
    int order[3];
    bool alone;  // the block row has no other entry

    void factorize(const double (&block)[3][3]) {
      const auto size = [&](int r) { return __builtin_fabs(block[r][0]); };
      const int first =
          size(1) > size(0) ? (size(2) > size(1) ? 2 : 1) : (size(2) > size(0) ? 2 : 0);
      const int others[2] = {first == 0 ? 1 : 0, first == 2 ? 1 : 2};
      const double inverse = 1 / block[first][0];
      double rest[2][3];
      for (int r = 0; r < 2; ++r) {
        rest[r][0] = block[others[r]][0] * inverse;
        for (int c = 1; c < 3; ++c) rest[r][c] = block[others[r]][c] - rest[r][0] * block[first][c];
      }
      const int second = __builtin_fabs(rest[1][1]) > __builtin_fabs(rest[0][1]) ? 1 : 0;
      const double *const middle = rest[second], *const last = rest[1 - second];
      const double next = 1 / middle[1], factor = last[1] * next;
      *this = {{{inverse, block[first][1], block[first][2]},
                {middle[0], next, middle[2]},
                {last[0], factor, 1 / (last[2] - factor * middle[2])}},
               {first, others[second], others[1 - second]},
               alone};
    }

    // `at` gives a row of the right-hand side.
    template <class Number, class At>
    void solve(const At& at, Number (&x)[3]) const {
      const Number y0 = at(order[0]);
      const Number y1 = at(order[1]) - Number(lu[1][0]) * y0;
      x[2] = (at(order[2]) - Number(lu[2][0]) * y0 - Number(lu[2][1]) * y1) * Number(lu[2][2]);
      x[1] = (y1 - Number(lu[1][2]) * x[2]) * Number(lu[1][1]);
      x[0] = (y0 - Number(lu[0][1]) * x[1] - Number(lu[0][2]) * x[2]) * Number(lu[0][0]);
    }
  };
  static_assert(sizeof(Pivot) <= BlockRows::kPivotValues * sizeof(double));

  static Pivot& pivot_of(const BlockRows& m, int i) {
    return *reinterpret_cast<Pivot*>(m.pivots + i * BlockRows::kPivotValues);
  }

  // visit(column, place) for each register of a row's segments. `place` is within their values.
  template <class Visit>
  static void for_each_register(const RowLists& lists, int i, const Visit& visit) {
    for (int k = lists.starts[i], last = lists.starts[i + 1]; k < last; ++k) {
      SLACKNESS_UNROLLED
      for (int c = 0; c < kSegment; c += kWidth) visit(lists.items[k] + c, k * kPiece + c);
    }
  }

  // The three rows of block row i times x. row(column, place, r) gives their entries.
  template <class Row>
  static void dot(const RowLists& lists, int i, const Row& row, const double* x, double* result) {
    Value sums[3] = {0, 0, 0};
    for_each_register(lists, i, [&](int j, int place) {
      SLACKNESS_UNROLLED
      for (int r = 0; r < 3; ++r)
        sums[r] = multiply_add(Value::load(row(j, place, r)), Value::load(x + j), sums[r]);
    });
    SLACKNESS_UNROLLED
    for (int r = 0; r < 3; ++r) result[r] = sum_of_lanes(sums[r]);
  }

  // target[r] = start(r) + sum over c of block[r][c] source[c], for three rows of a register.
  template <class Start>
  static void combine(const Value (&block)[3][3], const double* source, int source_pitch,
                      const Start& start, double* target, int target_pitch) {
    const Value rows[3] = {Value::load(source), Value::load(source + source_pitch),
                           Value::load(source + 2 * source_pitch)};
    SLACKNESS_UNROLLED
    for (int r = 0; r < 3; ++r) {
      Value sum = start(r);
      SLACKNESS_UNROLLED
      for (int c = 0; c < 3; ++c) sum = multiply_add(block[r][c], rows[c], sum);
      sum.store(target + r * target_pitch);
    }
  }

  // Returns whether any entry is not 0.
  static bool spread(const double* block, int pitch, Value (&lanes)[3][3]) {
    double size = 0;
    SLACKNESS_UNROLLED
    for (int k = 0; k < 9; ++k) {
      lanes[k / 3][k % 3] = Value(block[k / 3 * pitch + k % 3]);
      size += __builtin_fabs(block[k / 3 * pitch + k % 3]);
    }
    return size != 0;
  }

  SLACKNESS_FLATTEN static void multiply(const BlockRows& m, const double* x, double* product) {
    for (int i = 0; i < m.count; ++i)
      dot(
          m.segments, i, [&](int j, int, int r) { return m.entries + (3 * i + r) * m.pitch + j; },
          x, product + 3 * i);
  }

  SLACKNESS_FLATTEN static void factorize(const BlockRows& given, const RowMixture* rows) {
    const BlockRows m = given;  // in registers
    for (int i = 0; i < m.count; ++i) {
      Pivot& pivot = pivot_of(m, i);
      Value block[3][3];
      const RowMixture& row = rows[i];
      const bool leans = row.partner != 0 && (spread(&row.beside.own[0][0], 3, block) ||
                                              spread(&row.beside.mix[0][0], 3, block));
      pivot.alone = !spread(&row.diagonal.mix[0][0], 3, block) && !leans;
      if (pivot.alone) {
        pivot.factorize(row.diagonal.own);
        continue;
      }
      for_each_register(m.segments, i, [&](int j, int) {
        combine(
            block, m.entries + 3 * i * m.pitch + j, m.pitch, [](int) { return Value(0); },
            m.work + j, m.pitch);
      });
      if (leans) add_partner(m, i, row);
      eliminate_earlier(m, i);
      double diagonal[3][3];
      SLACKNESS_UNROLLED
      for (int k = 0; k < 9; ++k)
        diagonal[k / 3][k % 3] =
            row.diagonal.own[k / 3][k % 3] + m.work[k / 3 * m.pitch + 3 * i + k % 3];
      pivot.factorize(diagonal);
      keep_row(m, i, pivot);
    }
  }

  static void add_partner(const BlockRows& m, int i, const RowMixture& row) {
    const int first = 3 * (i + row.partner);
    Value block[3][3];
    spread(&row.beside.mix[0][0], 3, block);
    for_each_register(m.segments, i, [&](int j, int) {
      combine(
          block, m.entries + first * m.pitch + j, m.pitch,
          [&](int r) { return Value::load(m.work + r * m.pitch + j); }, m.work + j, m.pitch);
    });
    for (int k = 0; k < 9; ++k)
      m.work[k / 3 * m.pitch + first + k % 3] += row.beside.own[k / 3][k % 3];
  }

  // U is kept negated, so row i gains L_ik U_k for each earlier k.
  static void eliminate_earlier(const BlockRows& m, int i) {
    for (int e = m.earlier.starts[i]; e < m.earlier.starts[i + 1]; ++e) {
      const int k = m.earlier.items[e];
      if (pivot_of(m, k).alone) continue;
      Value block[3][3];
      spread(m.work + 3 * k, m.pitch, block);
      for_each_register(m.upper, k, [&](int j, int place) {
        combine(
            block, m.upper_values + place, kSegment,
            [&](int r) { return Value::load(m.work + r * m.pitch + j); }, m.work + j, m.pitch);
      });
    }
  }

  // Moves the work rows into L and U.
  static void keep_row(const BlockRows& m, int i, const Pivot& pivot) {
    const auto at = [&](int r, int j) { return Value::load(m.work + r * m.pitch + j); };
    const auto clear = [&](int j, int /*place*/) {
      SLACKNESS_UNROLLED
      for (int r = 0; r < 3; ++r) Value(0).store(m.work + r * m.pitch + j);
    };
    for_each_register(m.lower, i, [&](int j, int place) {
      SLACKNESS_UNROLLED
      for (int r = 0; r < 3; ++r)
        select(Value::lanes_below(3 * i - j), at(r, j), Value(0))
            .store(m.lower_values + place + r * kSegment);
    });
    for_each_register(m.upper, i, [&](int j, int place) {
      Value rows[3];
      pivot.solve([&](int r) { return at(r, j); }, rows);
      SLACKNESS_UNROLLED
      for (int r = 0; r < 3; ++r)
        select(Value::lanes_below(3 * i + 3 - j), Value(0), -rows[r])
            .store(m.upper_values + place + r * kSegment);
    });
    for_each_register(m.lower, i, clear);
    for_each_register(m.upper, i, clear);
    for (int j = 3 * i / kSegment * kSegment; j < (3 * i + 2) / kSegment * kSegment + kSegment;
         j += kWidth)
      clear(j, 0);
  }

  SLACKNESS_FLATTEN static void substitute(const BlockRows& given, const double* b, double* x) {
    const BlockRows m = given;
    const auto rows_in = [](const double* values) {
      return [values](int, int place, int r) { return values + place + r * kSegment; };
    };
    for (int j = 0; j < m.pitch; j += kWidth) Value(0).store(x + j);
    for (int i = 0; i < m.count; ++i) {
      double known[3] = {}, own[3];
      if (!pivot_of(m, i).alone) dot(m.lower, i, rows_in(m.lower_values), x, known);
      pivot_of(m, i).solve([&](int r) { return b[3 * i + r] - known[r]; }, own);
      for (int r = 0; r < 3; ++r) x[3 * i + r] = own[r];
    }
    for (int i = m.count - 2; i >= 0; --i) {
      if (pivot_of(m, i).alone) continue;
      double known[3];
      dot(m.upper, i, rows_in(m.upper_values), x, known);
      for (int r = 0; r < 3; ++r) x[3 * i + r] += known[r];
    }
  }
};

}  // namespace slackness::kernels
