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

  // With a row for each file, or shared if there is one. `lower`, `upper`, and `params` or, if F
  // is affine, `M` and `q` are by unknown. `x0` is by variable.
  Dataset arrays() const;

  // In these, a single file serves every problem.
  void to_unknowns(std::span<const double> variables, std::span<double> unknowns) const;
  void to_variables(std::size_t problem, std::span<const double> unknowns,
                    std::span<double> variables) const;
  // A variable that complements nothing is solved for as if it were free. This moves it into its
  // bounds, and says whether it had to.
  bool confine(std::size_t problem, std::span<double> unknowns) const;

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
  Names names_;
  Echo echo_;
  std::vector<std::filesystem::path> paths_;
  std::vector<Numbers> numbers_;  // by file
  tape::SharedTape tape_;
  tape::Program recovery_;
};

}  // namespace slackness::io::ampl
