// The blocks of a sparse matrix in the order in which they were made, and a way to find each.
// Emptying it costs nothing, and it touches no more memory than it holds.
#pragma once

#include <span>

#include "host/cpu/arena.hpp"
#include "kernels/linear/block_rows.hpp"

namespace slackness::host {

template <class Block>
class BlockTable {
 public:
  // For up to this many block rows and block columns.
  BlockTable(int side, Arena& arena) {
    const auto most = static_cast<std::size_t>(side) * static_cast<std::size_t>(side);
    blocks_ = arena.take<Block>(most);
    positions_ = arena.take<kernels::BlockPosition>(most);
    numbers_ = arena.take<int>(most);
  }

  void clear(int side) {
    side_ = side;
    count_ = 0;
  }

  // An entry of numbers_ counts only if the block that it names agrees.
  Block* find(int row, int column) const {
    const int k = numbers_[row * side_ + column];
    return k < count_ && positions_[k].row == row && positions_[k].column == column ? blocks_ + k
                                                                                    : nullptr;
  }
  // For a block that is not there yet. Its values are not set.
  Block& add(int row, int column) {
    numbers_[row * side_ + column] = count_;
    positions_[count_] = {row, column};
    return blocks_[count_++];
  }
  // A new one is 0.
  Block& at(int row, int column) {
    Block* const found = find(row, column);
    return found != nullptr ? *found : add(row, column) = {};
  }

  int size() const { return count_; }
  Block* blocks() const { return blocks_; }
  const kernels::BlockPosition* positions() const { return positions_; }

  // Calls visit(row, column, block).
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int k = 0; k < count_; ++k) visit(positions_[k].row, positions_[k].column, blocks_[k]);
  }

 private:
  Block* blocks_;
  kernels::BlockPosition* positions_;
  int* numbers_;
  int side_ = 0;
  int count_ = 0;
};

struct Triple {
  double rows[3][3];
};

// M with the compliance, in the places of WorldRows.
using BlockMatrix = BlockTable<Triple>;

}  // namespace slackness::host
