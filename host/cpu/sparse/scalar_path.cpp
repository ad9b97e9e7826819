// The sparse methods on one problem at a time, for large factors and for the reference engine.
#include "host/cpu/sparse/sparse_code.hpp"
#include "kernels/sparse/methods.hpp"

namespace slackness::host {

SparseCode scalar_sparse_code() { return {1, &kernels::run_sparse_pass<double>}; }

}  // namespace slackness::host
