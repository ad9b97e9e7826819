// Which arrays a model reads and in what shapes. Errors are std::invalid_argument.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/io/dataset.hpp"
#include "tools/models/built_in.hpp"

namespace slackness::tools {

struct Needs {
  bool affine_part = true;
  bool tridiagonal = false;
  std::size_t parameter_rows = 0;
  std::size_t contacts = 0;
  std::size_t dofs = 0;  // 0 if there is M
  bool has_kinds = false;

  // `model` may be null, here and below.
  explicit Needs(const models::BuiltIn* model);

  // The arrays beside bounds and starts.
  std::vector<std::string> data() const;
  // The shape for one problem.
  io::Shape shape_of(const std::string& name, std::size_t n) const;
};

// Whether one number may stand for all of this array's.
bool takes_one_number(const std::string& name);

// The columns of J, or 0 if there is neither it nor H.
std::size_t find_dofs(const io::Dataset& arrays);

void refuse_unused(const io::Dataset& arrays, const Needs& needs, const models::BuiltIn* model);
std::size_t find_size(const io::Dataset& arrays, const models::BuiltIn* model);
std::size_t find_contacts(const io::Dataset& arrays, const models::BuiltIn* model, std::size_t n);
void add_standard_data(io::Dataset& arrays, const Needs& needs, const models::BuiltIn* model,
                       std::size_t n);

// Checks every shape, and returns the length of the batch axis if any array has one.
std::optional<std::size_t> find_count(io::Dataset& arrays, const Needs& needs, std::size_t n);

}  // namespace slackness::tools
