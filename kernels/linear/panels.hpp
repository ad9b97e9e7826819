// Matrices over a simulation's degrees of freedom, in panels of six: those of a rigid body.
//
// A panel's row takes eight doubles, which is whole registers. The last two are 0. So does each
// panel's part of a vector.
#pragma once

#include "kernels/linear/block_rows.hpp"

namespace slackness::kernels {

inline constexpr int kPanel = 6;
inline constexpr int kPanelPitch = 8;

struct Tile {
  double rows[kPanel][kPanelPitch];
};

// Three rows of J, within one panel.
struct Strip {
  double rows[3][kPanelPitch];
};

// J: each block of three rows lists its panels, and has a strip for each.
struct Strips {
  int count;
  RowLists panels;
  Strip* strips;
};

// A symmetric matrix, or its factors U' D U with a unit diagonal in U and the inverses of D's
// tiles.
struct PanelMatrix {
  int count;       // of panels
  int* order;      // of their elimination
  int* place;      // of each in that order
  RowLists later;  // by place: the panels of U's other tiles, in that order
  Tile* diagonal;  // by panel
  Tile* tiles;     // as in `later`
  Tile** table;    // [i * count + j] is the tile in which i meets j, if j is no earlier
};

// J_a' weight J_b, for two blocks of rows.
struct Curvature {
  int a, b;
  double weight[3][3];
};

struct PanelAlgebra {
  // False unless the matrix is positive definite.
  bool (*factorize)(const PanelMatrix& m);
  void (*solve)(const PanelMatrix& factors, double* b);
  // The terms must add up to a symmetric matrix.
  void (*add_curvatures)(const PanelMatrix& m, const Strips& j, const Curvature* terms, int count);

  // product += A' u
  void (*add_tiles_transposed)(const Tile* a, const BlockPosition* positions, int count,
                               const double* u, double* product);
  // v = J u and g += J' x. The second of each pair takes |J| for J.
  void (*multiply[2])(const Strips& j, const double* u, double* v);
  void (*add_transposed[2])(const Strips& j, const double* x, double* g);

  // y = J U^-1 in place, and z = y D^-1, so that J H^-1 J' = y z'. The lists hold the fill, in
  // order.
  void (*reduce)(const PanelMatrix& factors, const Strips& y, Strip* z);
  // block += y z'
  void (*add_products)(const Strip& y, const Strip& z, double (&block)[3][3]);
};

}  // namespace slackness::kernels
