// What the threads share of a sparse model: its function, its analyses and its number of lanes.
#pragma once

#include <memory>
#include <mutex>

#include "host/cpu/sparse/analysis.hpp"
#include "host/cpu/sparse/sparse_code.hpp"

namespace slackness::host {

class SparsePlan {
 public:
  SparsePlan(detail::SparseFunction& of, SparseCode vector_code)
      : function(of),
        newton(Analysis::of_newton_system(of.pattern())),
        code(newton.fill() <= kMostFillOnLanes ? vector_code : scalar_sparse_code()) {
    of.prepare(code.lanes);
  }

  // Few problems get as far as to need it.
  const Analysis& augmented() const {
    std::call_once(once_, [&] {
      augmented_ = std::make_unique<Analysis>(Analysis::of_augmented_system(function.pattern()));
    });
    return *augmented_;
  }

  const detail::SparseFunction& function;
  const Analysis newton;
  // It depends on the model alone, so a problem has the same result in any batch.
  const SparseCode code;

 private:
  // Past this the lanes' factors leave the cache, and one problem would pay for the empty lanes.
  static constexpr std::size_t kMostFillOnLanes = 200000;

  mutable std::once_flag once_;
  mutable std::unique_ptr<Analysis> augmented_;
};

}  // namespace slackness::host
