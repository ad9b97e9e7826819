#include "tools/workloads/stack.hpp"

#include <Eigen/Geometry>

namespace slackness::workloads {

Stack::Stack(const std::vector<Box>& boxes)
    : jacobian_(Matrix::Zero(12 * std::ssize(boxes), 6 * std::ssize(boxes))),
      inverse_masses_(6 * std::ssize(boxes)) {
  using Eigen::Vector3d;
  const Vector3d corners[] = {{1, 1, -1}, {-1, 1, -1}, {-1, -1, -1}, {1, -1, -1}};
  for (std::size_t k = 0; k < boxes.size(); ++k) {
    const auto first = 6 * static_cast<Eigen::Index>(k);
    const Eigen::Array3d squares = boxes[k].half.array().square();
    inverse_masses_.segment<3>(first).setConstant(1 / boxes[k].mass);
    inverse_masses_.segment<3>(first + 3) = 3 / (boxes[k].mass * (squares.sum() - squares));
    for (int row = 0; row < 12; ++row) {
      const Vector3d axis = Vector3d::Unit((row + 2) % 3);
      Vector3d arm = boxes[k].half.cwiseProduct(corners[row / 3]);
      const auto put = [&](Eigen::Index column, double sign) {
        jacobian_.block<1, 3>(2 * first + row, column) = sign * axis;
        jacobian_.block<1, 3>(2 * first + row, column + 3) = sign * arm.cross(axis);
      };
      put(first, 1);
      if (k == 0) continue;
      arm.z() = boxes[k - 1].half.z();
      put(first - 6, -1);
    }
  }
}

Problem Stack::problem(const Vector& velocity, double mu) const {
  return {{"M", models::gram(jacobian_ * inverse_masses_.cwiseSqrt().asDiagonal())},
          {"q", jacobian_ * velocity},
          {"mu", Vector::Constant(jacobian_.rows() / 3, mu)}};
}

Vector Stack::change_of_velocity(const Vector& impulses) const {
  return inverse_masses_.cwiseProduct(jacobian_.transpose() * impulses);
}

}  // namespace slackness::workloads
