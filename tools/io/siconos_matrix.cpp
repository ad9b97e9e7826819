#include "tools/io/siconos_matrix.hpp"

namespace slackness::io {
namespace {

using Indices = std::vector<std::size_t>;

// Stored column after column.
void read_block(Words& words, std::size_t top, std::size_t bottom, std::size_t left,
                std::size_t right, SparseMatrix& matrix) {
  for (std::size_t j = left; j < right; ++j)
    for (std::size_t i = top; i < bottom; ++i) matrix.add(i, j, words.number("an entry of M"));
}

// Running totals that end at n, with a 0 put in front.
Indices read_edges(Words& words, const char* what, std::size_t count, std::size_t n) {
  Indices edges{0};
  for (std::size_t k = 1; k <= count; ++k)
    edges.push_back(words.whole_number(what, k == count ? n : edges.back(), n));
  return edges;
}

void read_sparse_blocks(Words& words, SiconosMatrix& matrix) {
  const std::size_t n = matrix.rows, width = matrix.columns;
  const std::size_t blocks = words.whole_number("the number of blocks", 0, n * width);
  const std::size_t row_count = words.whole_number("the number of block rows", 1, n);
  const std::size_t column_count = words.whole_number("the number of block columns", 1, width);
  const Indices& rows = matrix.row_edges =
      read_edges(words, "the end of a block row", row_count, n);
  const Indices columns = read_edges(words, "the end of a block column", column_count, width);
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

// The entries come as "row column : value", or under a line for each column as "row : value".
void read_printed(Words& words, SiconosMatrix& matrix) {
  const auto skip = [&](const char* what, int count) {
    for (int k = 0; k < count; ++k) words.next(what);
  };
  const bool triplets =
      words.whole_number("the layout, 1 for triplets or 2 for columns", 1, 2) == 1;
  skip("CSparse's version", 1);
  words.rest_of_line();
  const auto read_value = [&](std::size_t i, std::size_t j) {
    skip("a colon", 1);
    matrix.add(i, j, words.number("an entry of M"));
  };
  const auto read_row = [&] { return words.whole_number("an entry's row", 0, matrix.rows - 1); };
  if (triplets) {
    skip("the triplets' header", 5);
    for (std::size_t left =
             words.whole_number("the number of triplets", 0, words.most_words_left());
         left > 0; --left) {
      const std::size_t i = read_row();
      read_value(i, words.whole_number("an entry's column", 0, matrix.columns - 1));
    }
    return;
  }
  skip("the columns' header", 1);
  words.rest_of_line();
  for (std::size_t j = 0, read = 0; j < matrix.columns; ++j) {
    skip("a column's header", 1);
    words.whole_number("the column's number", j, j);
    skip("a column's header", 2);
    words.whole_number("the column's first location", read, read);
    skip("a column's header", 1);
    for (const double last = words.number("its last location"); static_cast<double>(read) <= last;
         ++read)
      read_value(read_row(), j);
  }
}

}  // namespace

SiconosMatrix read_siconos_matrix(Words& words, std::size_t rows, std::size_t columns,
                                  std::size_t most) {
  const std::size_t storage =
      words.whole_number("the storage code, dense, sparse block or sparse", 0, 2);
  if (rows == 0)
    rows = columns = words.whole_number("the matrix's size", 1, most);
  else
    words.whole_number("the matrix's size", rows, rows);
  words.whole_number("the matrix's size", columns, columns);
  if (storage == 0)
    for (const std::size_t again : {rows, columns})
      words.whole_number("the matrix's size", again, again);
  if (words.most_words_left() < (storage == 0 ? rows * columns : 0) + rows)
    throw std::invalid_argument("the file is too short for a problem of size " +
                                std::to_string(rows));
  SiconosMatrix matrix{{rows, columns}};
  if (storage == 0) read_block(words, 0, rows, 0, columns, matrix);
  if (storage == 1) read_sparse_blocks(words, matrix);
  if (storage == 2) read_printed(words, matrix);
  return matrix;
}

}  // namespace slackness::io
