// The models that the command line knows by name, with their standard data and starts.
#pragma once

#include <string>
#include <vector>

#include "tools/models/functor.hpp"

namespace slackness::models {

using Numbers = std::vector<double>;

inline Numbers all(std::size_t count, double value) { return Numbers(count, value); }

struct BuiltIn {
  std::string name;
  std::string summary;
  Functor functor;
  std::vector<Numbers> starts;
  Numbers lower{};  // empty: 0
  Numbers upper{};  // empty: none

  // The data of the standard problem. A functor gets those it has, joined in this order.
  Numbers m{};
  Numbers q{};
  Numbers params{};  // whole rows of n
  bool any_size = false;
  std::size_t count = 0;  // if not 0, the data are this many random problems

  int size() const { return static_cast<int>(starts.front().size()); }
};

const std::vector<BuiltIn>& built_in_models();

// A name such as murty30 may end in another size. Throws std::invalid_argument for an unknown one.
const BuiltIn& built_in_model(const std::string& name);

}  // namespace slackness::models
