// A matrix in a file of Siconos Numerics: dense, in sparse blocks, or as CSparse prints it.
#pragma once

#include "tools/io/mechanics.hpp"
#include "tools/io/text.hpp"

namespace slackness::io {

struct SiconosMatrix : SparseMatrix {
  std::vector<std::size_t> row_edges{};  // of its blocks, from 0, if it has any
};

// A shape of 0 is the file's to choose, up to `most`; and then the matrix is square.
// Throws std::invalid_argument with the line and the cause.
SiconosMatrix read_siconos_matrix(Words& words, std::size_t rows, std::size_t columns,
                                  std::size_t most = 0);

}  // namespace slackness::io
