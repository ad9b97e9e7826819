// What the analysis of a sparse matrix leaves for its factorizations.
#pragma once

namespace slackness::kernels {

// The factors have the symmetric pattern of A + A' and its fill. Below the diagonal, place p of
// column k is row rows[p]. Its value in L is at 2p, and its mirror image's in U at 2p + 1. The
// pivots follow.
struct SparseSchedule {
  static constexpr int kWidestUpdate = 4;

  // Neighbouring columns that update a later column j, and have the same `tail` rows below j.
  struct Update {
    int column, width, tail;
  };

  int n = 0;
  const int* order = nullptr;  // the unknown of each pivot
  const int *column_starts = nullptr, *rows = nullptr;
  const int* update_starts = nullptr;
  const Update* updates = nullptr;

  // The matrix comes as a list of entries. Those at one place are added.
  int entries = 0;
  const int *entry_rows = nullptr, *entry_columns = nullptr;
  const int* places = nullptr;  // in the factors
};

}  // namespace slackness::kernels
