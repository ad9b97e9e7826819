// One problem of a batch as a file, to look at or to replay with `slackness solve FILE`.
#pragma once

#include <cstddef>
#include <filesystem>
#include <type_traits>
#include <vector>

#include "slackness/batch.hpp"
#include "slackness/model.hpp"
#include "slackness/options.hpp"

namespace slackness {

// Saves the problem's data, the options, and as its start what batch.x holds. Solving overwrites
// that, so keep a copy of the starts. The arrays must be in host memory. Of a functor or callback
// only the parameters are saved. Throws std::runtime_error, and leaves any old file, if it cannot
// write.
template <class Real>
void save_problem(const std::filesystem::path& file, const Model<Real>& model,
                  const std::type_identity_t<Batch<Real>>& batch, std::size_t problem,
                  const Options& options = {});

struct SavedProblem {
  enum class Kind : std::uint8_t { affine, tridiagonal, functor, contacts };

  Kind kind = Kind::affine;  // with friction if there is a mu; a sparse matrix is saved dense
  bool single_precision = false;
  Options options;
  std::vector<double> M, q, mu, params, lower, upper, x;

  // For a contact_model.
  ContactLayout layout{};
  std::vector<double> H{}, J{}, compliance{};
  std::vector<RowKind> kinds{};

  Batch<double> batch() {
    return {M, q, mu, params, lower, upper, x, {}, {}, {}, {}, {}, H, J, compliance, kinds};
  }
};

// Throws std::runtime_error, with the line and the cause.
SavedProblem load_problem(const std::filesystem::path& file);

}  // namespace slackness
