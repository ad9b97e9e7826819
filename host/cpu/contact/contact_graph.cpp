#include "host/cpu/contact/contact_graph.hpp"

#include <algorithm>
#include <limits>

namespace slackness::host {

ContactGraph::ContactGraph(int most_contacts, Arena& arena) {
  const auto count = static_cast<std::size_t>(most_contacts), words = count / 64 + 1;
  coupled_ = arena.take<Word>(count * words);
  filled_ = arena.take<Word>(count * words);
  places_ = arena.take<Word>(words);
  for (int** numbers : {&order_, &place_, &parent_, &scratch_}) *numbers = arena.take<int>(count);
}

void ContactGraph::clear(int contacts) {
  count_ = contacts;
  words_ = (contacts + 63) / 64;
  std::fill(coupled_, row(coupled_, count_), 0);
  for (int contact = 0; contact < count_; ++contact) connect(contact, contact);
}

void ContactGraph::sort() {
  eliminate_by_degree();
  put_in_postorder();
}

// Eliminating a contact couples all its neighbours. Each is left with its later ones.
void ContactGraph::eliminate_by_degree() {
  int* const degree = scratch_;
  const auto drop = [&](int contact, int other) {
    Word* const set = row(filled_, contact);
    remove(set, contact);
    remove(set, other);
    degree[contact] = 0;
    for (int w = 0; w < words_; ++w) degree[contact] += std::popcount(set[w]);
  };
  std::copy(coupled_, row(coupled_, count_), filled_);
  for (int contact = 0; contact < count_; ++contact) drop(contact, contact);
  for (int place = 0; place < count_; ++place) {
    const auto next = static_cast<int>(std::min_element(degree, degree + count_) - degree);
    order_[place] = next;
    place_[next] = place;
    degree[next] = std::numeric_limits<int>::max();
    const Word* const neighbours = row(filled_, next);
    for_each(neighbours, [&](int other) {
      for (int w = 0; w < words_; ++w) row(filled_, other)[w] |= neighbours[w];
      drop(other, next);
    });
  }
}

// A contact's parent is the first of its later neighbours. Any order with children before parents
// has the same fill.
void ContactGraph::put_in_postorder() {
  int* const size = scratch_;  // of a subtree, and then the end of the room that is left in it
  std::fill_n(size, count_, 1);
  for (int place = 0; place < count_; ++place) {
    const int contact = order_[place];
    int first = count_;
    for_each(row(filled_, contact), [&](int other) { first = std::min(first, place_[other]); });
    parent_[contact] = first < count_ ? order_[first] : -1;
    if (first < count_) size[order_[first]] += size[contact];
  }
  int end_of_roots = count_;
  for (int place = count_ - 1; place >= 0; --place) {
    const int contact = order_[place];
    int& end = parent_[contact] < 0 ? end_of_roots : size[parent_[contact]];
    place_[contact] = end - 1;
    end -= size[contact];
    size[contact] = place_[contact];
  }
  for (int contact = 0; contact < count_; ++contact) order_[place_[contact]] = contact;
}

}  // namespace slackness::host
