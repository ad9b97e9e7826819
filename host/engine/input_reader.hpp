// Checks the length of one of a caller's arrays.
#pragma once

#include <stdexcept>
#include <string>

#include "kernels/core/inputs.hpp"
#include "slackness/batch.hpp"

namespace slackness::host {

template <class Real>
void check_orientation(const Array<Real>& array, const char* name, std::size_t each,
                       std::size_t or_else) {
  const std::size_t inner = array.inner_size();
  if (inner == 0 || inner == each || inner == or_else) return;
  const std::string along = array.column_major() ? "column" : "row";
  throw std::invalid_argument(std::string(name) + " is a " + along +
                              "-major Eigen matrix, so each " + along + " must hold " +
                              std::to_string(each) + " values, not " + std::to_string(inner));
}

// Finds out whether an array is per problem or shared.
template <class Real>
struct InputReader {
  kernels::Place each;  // problem
  kernels::Place total;
  bool packed;
  bool optional;

  kernels::Input<Real> operator()(const Array<Real>& array, const char* name,
                                  std::size_t kernels::Place::* kind, bool used = true) const {
    const std::size_t one = used ? each.*kind : 0;
    if (array.size() == 0 && (one == 0 || optional)) return {};
    if (one == 0)
      throw std::invalid_argument(std::string(name) + " was given, but this model takes none");
    if (kind != &kernels::Place::entry && !packed) check_orientation(array, name, one, one);
    if (array.size() == one && !packed) return {array.data(), 0};
    if (array.size() == total.*kind) return {array.data(), one};
    const std::string has = name + (" has " + std::to_string(array.size())) + " values; it needs ";
    if (packed)
      throw std::invalid_argument(has + std::to_string(total.*kind) + " for the sizes in offsets");
    throw std::invalid_argument(has + std::to_string(one) + " for each of the " +
                                std::to_string(total.problem) + " problems in x, or " +
                                std::to_string(one) + " shared by all");
  }
};

}  // namespace slackness::host
