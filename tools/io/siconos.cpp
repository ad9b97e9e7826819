#include "tools/io/siconos.hpp"

#include <algorithm>
#include <cmath>

#include "slackness/model.hpp"
#include "tools/io/siconos_matrix.hpp"

namespace slackness::io {
namespace {

using Numbers = std::vector<double>;

// Up to `most` of the next words, with NaN for one that is no number.
Numbers peek(Words words, std::size_t most) {
  Numbers ahead;
  while (ahead.size() < most && !words.at_end())
    ahead.push_back(to_number(words.next("")).value_or(NAN));
  return ahead;
}

Numbers read_numbers(Words& words, const char* what, std::size_t count) {
  Numbers values(count);
  for (double& value : values) value = words.number(what);
  return values;
}

// n, M, q
Dataset read_lcp(Words& words) {
  const std::size_t n = words.whole_number("the problem's size", 1, kMaxDenseSize);
  Rows rows;
  rows.add_others(n, false);
  const SparseMatrix m = read_siconos_matrix(words, n, n);
  return rows.local_problem(m, read_numbers(words, "an entry of q", n));
}

// Two storage flags, the numbers of equalities and of inequalities, the edges of their blocks,
// which of those are inequalities, M, q. A second copy in four parts may follow.
Dataset read_mixed_lcp(Words& words) {
  read_numbers(words, "a storage flag", 2);
  const std::size_t equalities = words.whole_number("the number of equalities", 0, kMaxDenseSize);
  const std::size_t n =
      equalities + words.whole_number("the number of inequalities", equalities == 0 ? 1 : 0,
                                      kMaxDenseSize - equalities);
  std::vector<std::size_t> edges{words.whole_number("the first block's row", 0, 0)};
  while (edges.back() < n)
    edges.push_back(words.whole_number("the end of a block", edges.back(), n));
  Rows rows;
  for (std::size_t k = 1; k < edges.size(); ++k)
    rows.add_others(edges[k] - edges[k - 1], words.whole_number("a block's kind", 0, 1) == 0);
  const SparseMatrix m = read_siconos_matrix(words, n, n);
  return rows.local_problem(m, read_numbers(words, "an entry of q", n));
}

// M in blocks, q, and then each block's kind, with its coefficient if it is a contact.
Dataset read_generic(Words& words) {
  constexpr std::size_t kInequalities = 0, kEqualities = 2, kContact = 4;
  const SiconosMatrix m = read_siconos_matrix(words, 0, 0, kMaxDenseSize);
  Numbers q = read_numbers(words, "an entry of q", m.rows);
  Rows rows;
  for (std::size_t k = 1; k < m.row_edges.size(); ++k) {
    const std::size_t size = m.row_edges[k] - m.row_edges[k - 1];
    const std::size_t kind = words.whole_number("a block's kind", 0, kContact);
    if (kind == kContact && size == 3)
      rows.add_contacts(3, {words.number("a friction coefficient")});
    else if (kind == kInequalities || kind == kEqualities)
      rows.add_others(size, kind == kEqualities);
    else
      throw error_at(words.line(),
                     "a block must be an LCP (0), equalities (2) or a contact of three rows (4)");
  }
  return rows.local_problem(m, std::move(q));
}

// Planar rolling has the dimension 3 too, and shows by its further coefficients. Other files may
// end in a stray 0 or 1.
Rows read_contacts(Words& words, std::size_t dimension, std::size_t contacts) {
  const Numbers mu = read_numbers(words, "a friction coefficient", contacts);
  const Numbers rest = peek(words, contacts + 1);
  const bool rolls =
      dimension == 5 ||
      (dimension == 3 && rest.size() == contacts && rest != Numbers{0} && rest != Numbers{1} &&
       std::ranges::all_of(rest, [](double value) { return value >= 0; }));
  Rows rows;
  rows.add_contacts(dimension, mu,
                    read_numbers(words, "a rolling coefficient", rolls ? contacts : 0));
  return rows;
}

// The dimension and the number of contacts. Then M and q, or the mass matrix, J', the force and the
// offset. Then the coefficients.
Dataset read_friction(Words& words) {
  const std::size_t dimension = words.whole_number("the dimension", 2, 5);
  const std::size_t contacts =
      words.whole_number("the number of contacts", 1, kMaxDenseSize / dimension);
  const std::size_t n = dimension * contacts;
  const SparseMatrix first = read_siconos_matrix(words, 0, 0, kMaxDofs);
  const std::size_t longest_local = n + 2 * contacts + 1;
  const Numbers next = peek(words, longest_local + 1);
  const bool has_second_matrix = next.size() > longest_local &&
                                 next[1] == static_cast<double>(first.rows) &&
                                 next[2] == static_cast<double>(n);
  if (first.rows == n && !has_second_matrix) {
    Numbers q = read_numbers(words, "an entry of q", n);
    return read_contacts(words, dimension, contacts).local_problem(first, std::move(q));
  }
  SparseMatrix jacobian{n, first.rows};
  jacobian.add(0, 0, read_siconos_matrix(words, first.rows, n), true);
  const Numbers force = read_numbers(words, "an entry of the force", first.rows);
  Numbers offset = read_numbers(words, "an entry of the offset", n);
  return read_contacts(words, dimension, contacts)
      .global_problem(first, jacobian, force, std::move(offset));
}

}  // namespace

// An LCP of size n starts with n, a storage code, and n twice. Only a few other files do too, and
// the seventh word tells those apart.
Dataset parse_siconos(std::string_view bytes) {
  Words words(bytes);
  Numbers head = peek(words, 7);
  head.resize(7, -1);
  const double first = head[0];
  const bool like_lcp = head[2] == first && head[3] == first;
  if (first == 1 && head[1] > 1 && head[1] == head[2]) return read_generic(words);
  if (first == 1 && head[4] == 0 && (!like_lcp || head[6] == 2)) return read_mixed_lcp(words);
  const bool like_friction = (first == 2 || first == 3 || first == 5) && head[2] >= 0 &&
                             head[2] <= 2 && head[3] == head[4];
  if (like_friction && (!like_lcp || (head[1] == 1 && std::isnan(head[6]))))
    return read_friction(words);
  return read_lcp(words);
}

}  // namespace slackness::io
