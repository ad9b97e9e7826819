// Which contacts act on each other, and an order in which to eliminate them. It serves for bodies
// too.
#pragma once

#include <bit>
#include <cstdint>

#include "host/cpu/arena.hpp"

namespace slackness::host {

class ContactGraph {
 public:
  ContactGraph(int most_contacts, Arena& arena);

  void clear(int contacts);
  void connect(int a, int b) {
    add(row(coupled_, a), b);
    add(row(coupled_, b), a);
  }

  // By least degree, and then so that each subtree of the elimination tree is contiguous. An island
  // is a whole tree, so it ends at the next root.
  void sort();

  // All that follows counts contacts in that order.
  int original(int place) const { return order_[place]; }
  bool ends_island(int place) const { return parent_[order_[place]] < 0; }

  // Both visit in rising order. A contact is coupled to itself, and the fill has only later ones.
  template <class Visit>
  void for_each_coupled(int place, const Visit& visit) const {
    for_each_sorted(row(coupled_, order_[place]), visit);
  }
  template <class Visit>
  void for_each_filled(int place, const Visit& visit) const {
    for_each_sorted(row(filled_, order_[place]), visit);
  }

 private:
  using Word = std::uint64_t;

  Word* row(Word* rows, int contact) const { return rows + std::ptrdiff_t{contact} * words_; }
  static void add(Word* set, int member) { set[member >> 6] |= Word{1} << (member & 63); }
  static void remove(Word* set, int member) { set[member >> 6] &= ~(Word{1} << (member & 63)); }

  template <class Visit>
  void for_each(const Word* set, const Visit& visit) const {
    for (int w = 0; w < words_; ++w)
      for (Word rest = set[w]; rest != 0; rest &= rest - 1) visit(64 * w + std::countr_zero(rest));
  }

  template <class Visit>
  void for_each_sorted(const Word* set, const Visit& visit) const {
    for (int w = 0; w < words_; ++w) places_[w] = 0;
    for_each(set, [&](int contact) { add(places_, place_[contact]); });
    for_each(places_, visit);
  }

  void eliminate_by_degree();
  void put_in_postorder();

  int count_ = 0;
  int words_ = 0;  // in a set
  Word *coupled_, *filled_, *places_;
  int *order_, *place_, *parent_, *scratch_;
};

}  // namespace slackness::host
