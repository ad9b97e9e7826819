// The memory behind Solver::trace.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/core/tracer.hpp"

namespace slackness::detail {

// Ascending, and each once.
std::vector<std::size_t> traced_problems(const TraceOptions& options);

class Histories {
 public:
  // Throws std::invalid_argument for a capacity out of range.
  explicit Histories(const TraceOptions& options);

  // Empties the histories, and returns what writes them.
  kernels::Tracer restart();
  // Throws std::invalid_argument for a problem that is not traced.
  std::span<const TraceEntry> of(std::size_t problem) const;

 private:
  std::vector<std::size_t> problems_;
  std::vector<int> lengths_;
  std::vector<TraceEntry> entries_;
  kernels::Tracer tracer_;
};

}  // namespace slackness::detail
