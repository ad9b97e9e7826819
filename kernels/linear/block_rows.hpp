// A sparse matrix of 3 x 3 blocks, and the place for its factors.
//
// A block row keeps whole segments of eight columns, wherever it has an entry. Those are the width
// of a register, and a good ordering leaves them mostly full.
#pragma once

namespace slackness::kernels {

inline constexpr int kSegment = 8;

// A list of numbers for each block row.
struct RowLists {
  int* starts;
  int* items;
};

struct BlockPosition {
  int row, column;
};

struct BlockRows {
  int count;  // of block rows
  int pitch;  // of `entries` and `work`, in whole segments

  double* entries;    // dense, but only the segments are set
  RowLists segments;  // their first columns

  RowLists earlier;       // the blocks of L, in rising order
  RowLists lower, upper;  // the segments of L and of U
  double* lower_values;   // 3 x kSegment for each of those
  double* upper_values;
  double* pivots;  // kPivotValues for each block row
  double* work;    // three rows, which are 0 between calls

  static constexpr int kPivotValues = 16;
};

// The system is (Own + Mix M) x = b. A block row of Own and of Mix has a block on the diagonal, and
// may have a second beside it. Such partners have the same segments.
struct RowMixture {
  struct Part {
    double own[3][3], mix[3][3];
  };
  Part diagonal;
  int partner;  // -1, 1, or 0 for none
  Part beside;
};

// Vectors are padded to the pitch, with finite numbers.
struct BlockAlgebra {
  void (*multiply)(const BlockRows& m, const double* x, double* product);
  void (*factorize)(const BlockRows& m, const RowMixture* rows);
  void (*substitute)(const BlockRows& m, const double* b, double* x);
};

}  // namespace slackness::kernels
