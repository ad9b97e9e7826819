#include "tools/io/siconos.hpp"

#include "slackness/model.hpp"
#include "tools/io/text.hpp"

namespace slackness::io {
namespace {

using Indices = std::vector<std::size_t>;

// A friction file starts with 3, its contacts c, a storage code and 3c. An LCP of size 3 has its
// storage code, 0 or 1, and then 3 twice.
bool is_friction(Words words) {
  const double size = words.number("the problem's size");
  if (size != 3) return false;
  const double contacts = words.number("the matrix's storage code");
  const double storage = words.number("the matrix's rows");
  return storage != 3 && words.number("the matrix's columns") == 3 * contacts;
}

// Stored column after column.
void read_block(Words& words, std::size_t top, std::size_t bottom, std::size_t left,
                std::size_t right, Table& matrix) {
  for (std::size_t j = left; j < right; ++j)
    for (std::size_t i = top; i < bottom; ++i)
      matrix.values[i * matrix.shape[1] + j] = words.number("an entry of M");
}

// Running totals that end at n, with a 0 put in front.
Indices read_edges(Words& words, const char* what, std::size_t count, std::size_t n) {
  Indices edges{0};
  for (std::size_t k = 1; k <= count; ++k)
    edges.push_back(words.whole_number(what, k == count ? n : edges.back(), n));
  return edges;
}

void read_sparse_blocks(Words& words, std::size_t n, Table& matrix) {
  const std::size_t blocks = words.whole_number("the number of blocks", 0, n * n);
  const std::size_t row_count = words.whole_number("the number of block rows", 1, n);
  const std::size_t column_count = words.whole_number("the number of block columns", 1, n);
  const Indices rows = read_edges(words, "the end of a block row", row_count, n);
  const Indices columns = read_edges(words, "the end of a block column", column_count, n);
  // Block rows at the end that are empty may be left out.
  const std::size_t start_count = words.whole_number("the number of row starts", 1, row_count + 1);
  words.whole_number("the number of blocks again", blocks, blocks);
  words.whole_number("the first row start", 0, 0);
  const Indices starts = read_edges(words, "a row start", start_count - 1, blocks);
  Indices column_of;
  for (std::size_t block = 0; block < blocks; ++block)
    column_of.push_back(words.whole_number("a block's column", 0, column_count - 1));
  if (starts.back() != blocks) throw std::invalid_argument("the blocks belong to no block row");

  for (std::size_t row = 0; row + 1 < starts.size(); ++row) {
    for (std::size_t block = starts[row]; block < starts[row + 1]; ++block) {
      words.whole_number("a block's serial number", block, block);
      const std::size_t column = column_of[block];
      read_block(words, rows[row], rows[row + 1], columns[column], columns[column + 1], matrix);
    }
  }
}

}  // namespace

Dataset parse_siconos(std::string_view bytes) {
  Words words(bytes);
  const bool friction = is_friction(words);
  if (friction) words.number("the dimension");
  const std::size_t n = friction
                            ? 3 * words.whole_number("the number of contacts", 1, kMaxDenseSize / 3)
                            : words.whole_number("the problem's size", 1, kMaxDenseSize);
  const bool dense = words.whole_number("the storage code, dense or sparse block", 0, 1) == 0;
  for (int k = 0; k < (dense ? 4 : 2); ++k) words.whole_number("the matrix's size", n, n);
  if (words.most_words_left() < (dense ? n * n + n : n))
    throw std::invalid_argument("the file is too short for a problem of size " + std::to_string(n));

  Table matrix{{n, n}, std::vector<double>(n * n)};
  if (dense)
    read_block(words, 0, n, 0, n, matrix);
  else
    read_sparse_blocks(words, n, matrix);
  Table q{{n}, std::vector<double>(n)};
  for (double& entry : q.values) entry = words.number("an entry of q");
  Dataset arrays{{"M", std::move(matrix)}, {"q", std::move(q)}};
  if (!friction) return arrays;
  Table& mu = arrays["mu"] = {{n / 3}, std::vector<double>(n / 3)};
  for (double& entry : mu.values) entry = words.number("a friction coefficient");
  return arrays;
}

}  // namespace slackness::io
