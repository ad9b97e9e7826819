// A problem's rows in blocks of three, as the sparse factors need them, and in double.
//
// A contact fills one block or two, with the places of a RollingCone. The contacts come first, and
// the other rows follow. A place with no row has a dummy, which acts on nothing and stays 0.
#pragma once

#include "host/cpu/arena.hpp"
#include "host/engine/world_view.hpp"
#include "kernels/sets/listed.hpp"
#include "kernels/sets/table.hpp"

namespace slackness::host {

struct WorldRows {
  // The most places that so many rows need.
  static int capacity(int rows, bool has_kinds) { return ((has_kinds ? 2 : 1) * rows + 2) / 3 * 3; }

  WorldRows(int capacity, Arena& arena);

  // Repairs the start. False for bad data.
  template <class Real>
  bool load(const WorldView<Real>& view);
  template <class Real>
  void store(const WorldView<Real>& view) const;

  // Moves x into the sets, and to numbers that a Real has.
  template <class Real>
  void confine();

  kernels::Range bounded_rows() const { return {cone_rows, n}; }
  int blocks() const { return n / 3; }

  // A group is a contact, or a block of other rows.
  int groups() const { return static_cast<int>(listed.cones.size()) + (n - cone_rows) / 3; }
  kernels::Range blocks_of(int group) const {
    return {group_starts[group], group_starts[group + 1]};
  }

  int n = 0;
  int cone_rows = 0;
  double largest_q = 0;
  kernels::ListedSets listed;
  double *x, *q, *mu, *lower, *upper, *compliance;
  int* source;  // the caller's row, or -1 for a dummy
  int* place;   // of each of the caller's rows
  int *group_starts, *group_of_block;

 private:
  template <class Real>
  void assign_places(const WorldView<Real>& view);
};

}  // namespace slackness::host
