// One or more .nl files as a batch. The solver sees their unknowns; the user sees their variables,
// which include the auxiliary ones.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "host/tape/tape.hpp"
#include "tools/io/ampl/pairing.hpp"
#include "tools/io/dataset.hpp"

namespace slackness::io::ampl {

struct ModelFile {
  std::filesystem::path path;
  NlFile content;
  Names names{};
};

// With the names from the .col and .row files beside it. Throws FileError.
ModelFile read_model(const std::filesystem::path& path);

class Models {
 public:
  // The files' constants may differ. Throws FileError.
  explicit Models(std::vector<ModelFile> files);

  const tape::SharedTape& tape() const { return tape_; }
  std::size_t variables() const { return variables_; }
  const Names& names() const { return names_; }
  const Echo& echo() const { return echo_; }
  const std::vector<std::filesystem::path>& paths() const { return paths_; }
  std::size_t variable_of(std::size_t unknown) const { return unknowns_[unknown]; }

  // With a row for each file, or shared if there is one. `lower`, `upper`, and `params` or, for an
  // affine F as an LCP, `M` and `q` are by unknown. `x0` is by variable.
  Dataset arrays(bool as_lcp) const;

  // In these, a single file serves every problem.
  void to_unknowns(std::span<const double> variables, std::span<double> unknowns) const;
  void to_variables(std::size_t problem, std::span<const double> unknowns,
                    std::span<double> variables) const;
  // Only the sparse ladder knows the bounds of a variable that complements nothing. This moves it
  // into them, and says whether it had to.
  bool confine(std::size_t problem, std::span<double> unknowns) const;

  struct Fault {
    int variable;  // -1 for a side condition
    int row;
    double residual;
  };

  // The solver sees none of the side conditions.
  Fault worst_side(std::size_t problem, std::span<const double> unknowns) const;
  bool has_spare_equations() const { return has_spare_equations_; }
  // That and one for each unknown that has a row, worst first. The rows are the first file's.
  std::vector<Fault> faults(std::size_t problem, std::span<const double> unknowns) const;

 private:
  struct Numbers {
    std::vector<double> params, start;
    std::vector<double> lower, upper;
    std::vector<bool> complements;
  };

  const Numbers& numbers_of(std::size_t problem) const {
    return numbers_[numbers_.size() == 1 ? 0 : problem];
  }
  void append_affine(const Numbers& numbers, Dataset& arrays) const;

  std::size_t variables_ = 0;
  std::vector<std::size_t> unknowns_;
  std::vector<int> rows_;  // by unknown
  bool has_spare_equations_ = false;
  Names names_;
  Echo echo_;
  std::vector<std::filesystem::path> paths_;
  std::vector<Numbers> numbers_;  // by file
  tape::SharedTape tape_;
  tape::Program recovery_, side_;
};

}  // namespace slackness::io::ampl
