// What a contact_model is made of, beyond what a friction_model has.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "slackness/detail/language.hpp"

namespace slackness {

// With a normal impulse r_n, and a coefficient mu_i for each friction row.
enum class FrictionLaw : std::uint8_t {
  coulomb,  // sliding, spinning and rolling are each opposed by at most mu r_n
  convex,   // MuJoCo's elliptic cone, the sum of (r_i / mu_i)^2 <= r_n^2; sliding lifts a contact
  box,      // that of ODE and Bullet: each row is opposed by at most mu_i r_n
};

// The enumerator's name.
std::string_view to_string(FrictionLaw law);

// A contact is a `normal` row, and right after it up to two `sliding` rows, one `spinning` row and
// two `rolling` rows, in that order. The numbers are stored in kinds.npy and never change.
enum class RowKind : std::uint8_t {
  bounded = 0,  // a joint, limit or motor, with Batch::lower and Batch::upper
  normal = 1,
  sliding = 2,
  spinning = 3,
  rolling = 4,
};

// Makes a matrix of a Batch sparse: its array then holds just the blocks that are listed here, each
// row after row. With `block` = 1 these are compressed rows. Repeated blocks are added.
//
// The pattern is one problem's, and then all share it. Or the block rows of all problems follow
// each other in it, and each problem counts its columns from 0.
struct SparsityPattern {
  std::span<const int> row_starts{};  // in `columns`, and one more for the end
  std::span<const int> columns{};     // counted in blocks
  int block = 1;                      // rows and columns in each
};

struct ContactLayout {
  // Without Batch::kinds: how many leading triples are contacts, as in a friction_model.
  int contacts = 0;
  // The size of Batch::H; 0 if the batches have M.
  int dofs = 0;
  FrictionLaw law = FrictionLaw::coulomb;
};

}  // namespace slackness
