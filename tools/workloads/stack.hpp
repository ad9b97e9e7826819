// Boxes on top of each other on level ground. Each touches what is below at its four lower corners.
#pragma once

#include <vector>

#include "tools/models/random.hpp"

namespace slackness::workloads {

using models::Matrix, models::Problem, models::Vector;

class Stack {
 public:
  struct Box {
    Eigen::Vector3d half;  // of its edges
    double mass;
  };

  // From the bottom up.
  explicit Stack(const std::vector<Box>& boxes);

  // A velocity has six entries for each box: linear, with z up, and angular.
  Problem problem(const Vector& velocity, double mu) const;
  Vector change_of_velocity(const Vector& impulses) const;

 private:
  Matrix jacobian_;
  Vector inverse_masses_;
};

}  // namespace slackness::workloads
