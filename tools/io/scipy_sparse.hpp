// The files of scipy.sparse.save_npz.
#pragma once

#include "tools/io/archive.hpp"
#include "tools/io/dataset.hpp"

namespace slackness::io {

bool is_scipy_sparse(const std::vector<Member>& members);

// Reads CSR, CSC, BSR, COO and DIA. Throws std::invalid_argument with the cause, or FileError.
Table parse_scipy_sparse(const std::vector<Member>& members);

}  // namespace slackness::io
