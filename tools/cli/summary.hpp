// What is kept of a batch's results once their chunks are gone.
#pragma once

#include <array>
#include <map>
#include <vector>

#include "tools/job/run.hpp"
#include "tools/job/source.hpp"

namespace slackness::tools {

struct BatchSummary {
  static constexpr std::size_t kWorstKept = 20;
  static constexpr int kZero = -1000;  // the decades of residuals that have none
  static constexpr int kInfinite = 1000;

  struct Problem {
    std::size_t index;
    Outcome outcome;
    std::vector<double> x;
  };

  Report report;
  std::array<std::size_t, kStatusCount> first_with{};  // by status
  std::vector<Problem> worst;                          // unsolved ones first, then by residual
  Engine engine = Engine::automatic;
  InstructionSet instruction_set = InstructionSet::automatic;
  double seconds = 0;

  bool counts_histograms = false;
  std::map<int, std::size_t> residual_decades, iterations;

  // Chunks come in order.
  void add(const Result& chunk);
  std::vector<Status> statuses() const;
};

// The name of the variable whose row has the largest residual, or nothing if none is finite.
std::string worst_variable(const Source& source, const BatchSummary::Problem& problem);

}  // namespace slackness::tools
