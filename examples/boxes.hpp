// A rigid box above the plane z = 0, in a world of its own. Tilted gravity makes the plane a slope.
#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <random>
#include <slackness/slackness.hpp>
#include <vector>

namespace boxes {

using Eigen::Vector3d;

inline constexpr double kTimeStep = 1.0 / 120;
inline constexpr int kContacts = 4;  // the most at one time
inline constexpr int kRows = 3 * kContacts;

struct Box {
  Vector3d half{0.3, 0.2, 0.1};  // of its edges
  double mass = 1;
  double mu = 0.5;
  Vector3d position{0, 0, 0.1};
  Eigen::Quaterniond orientation = Eigen::Quaterniond::Identity();
  Eigen::Vector<double, 6> velocity = Eigen::Vector<double, 6>::Zero();  // linear, then angular
  Eigen::Matrix<double, 3, 8> impulses = Eigen::Matrix<double, 3, 8>::Zero();  // by corner

  // From a corner's impulse to the change of velocity. A step leaves these for its second half.
  Eigen::Matrix<double, 6, kRows> response = Eigen::Matrix<double, 6, kRows>::Zero();
  std::array<int, kContacts> corners{};
};

class Simulation {
 public:
  std::vector<Box> boxes;

  // This is the last allocation.
  Simulation(std::vector<Box> worlds, const Vector3d& gravity, const slackness::Options& options)
      : boxes(std::move(worlds)),
        gravity_(gravity),
        solver_(slackness::friction_model(kRows, kContacts), options),
        m_(boxes.size() * kRows * kRows),
        q_(boxes.size() * kRows),
        mu_(boxes.size() * kContacts),
        x_(q_.size()),
        sizes_(boxes.size()),
        cold_(boxes.size()),
        outcomes_(boxes.size()) {}

  // One problem per world, with as many contacts as its box has just now.
  slackness::Report step(bool warm = true) {
    for (std::size_t b = 0; b < boxes.size(); ++b) pose(b);
    std::ranges::fill(cold_, warm ? 0 : 1);
    const slackness::Report report = solver_.solve({.M = m_,
                                                    .q = q_,
                                                    .mu = mu_,
                                                    .x = x_,
                                                    .outcomes = outcomes_,
                                                    .sizes = sizes_,
                                                    .cold = cold_});
    for (std::size_t b = 0; b < boxes.size(); ++b) advance(b);
    return report;
  }

  const std::vector<slackness::Outcome>& outcomes() const { return outcomes_; }

 private:
  using Rows = Eigen::Map<Eigen::Vector<double, kRows>>;

  void pose(std::size_t b) {
    Box& box = boxes[b];
    box.velocity.head<3>() += kTimeStep * gravity_;
    const Eigen::Matrix3d turn = box.orientation.toRotationMatrix();
    const Eigen::Array3d squares = box.half.array().square();
    const Vector3d inverse_inertia = 3 / (box.mass * (squares.sum() - squares));

    // The corners that could reach the plane in this step.
    const double reach = 1e-3 + kTimeStep * (box.velocity.head<3>().norm() +
                                             box.velocity.tail<3>().norm() * box.half.norm());
    Eigen::Matrix<double, kRows, 6> jacobian = Eigen::Matrix<double, kRows, 6>::Zero();
    Rows q(&q_[b * kRows]), x(&x_[b * kRows]);
    int& size = sizes_[b] = 0;
    for (int corner = 0; corner < 8 && size < kRows; ++corner) {
      const Vector3d signs((corner & 1) * 2 - 1, (corner & 2) - 1, (corner & 4) * 0.5 - 1);
      const Vector3d arm = turn * box.half.cwiseProduct(signs);
      const double gap = box.position.z() + arm.z();
      if (gap > reach || arm.z() > 0) continue;
      for (int k = 0; k < 3; ++k) {
        const Vector3d axis = Vector3d::Unit((k + 2) % 3);  // the normal first
        jacobian.row(size + k) << axis.transpose(), arm.cross(axis).transpose();
      }
      q.segment<3>(size) = jacobian.middleRows<3>(size) * box.velocity;
      q[size] += (gap > 0 ? gap : 0.2 * gap) / kTimeStep;
      x.segment<3>(size) = box.impulses.col(corner);  // the warm start
      box.corners[static_cast<std::size_t>(size / 3)] = corner;
      size += 3;
    }
    box.response.topRows<3>() = jacobian.leftCols<3>().transpose() / box.mass;
    box.response.bottomRows<3>() = turn * inverse_inertia.asDiagonal() * turn.transpose() *
                                   jacobian.rightCols<3>().transpose();
    Eigen::Map<Eigen::Matrix<double, kRows, kRows, Eigen::RowMajor>> m(&m_[b * kRows * kRows]);
    m = jacobian.lazyProduct(box.response);
    std::fill_n(&mu_[b * kContacts], kContacts, box.mu);
  }

  // It leaves out the gyroscopic torque.
  void advance(std::size_t b) {
    Box& box = boxes[b];
    const Rows x(&x_[b * kRows]);
    box.velocity += box.response * x;
    box.impulses.setZero();
    for (int row = 0; row < sizes_[b]; row += 3)
      box.impulses.col(box.corners[static_cast<std::size_t>(row / 3)]) = x.segment<3>(row);
    box.position += kTimeStep * box.velocity.head<3>();
    const Vector3d spin = 0.5 * kTimeStep * box.velocity.tail<3>();
    box.orientation =
        (Eigen::Quaterniond(1, spin.x(), spin.y(), spin.z()) * box.orientation).normalized();
  }

  Vector3d gravity_;
  slackness::Solver<> solver_;
  std::vector<double> m_, q_, mu_, x_;
  std::vector<int> sizes_;
  std::vector<std::uint8_t> cold_;
  std::vector<slackness::Outcome> outcomes_;
};

inline constexpr double kSlope = 0.45;  // its tangent
inline constexpr int kStepsOfTheDrop = 360;

inline Simulation drop_on_a_slope(std::size_t count, const slackness::Options& options) {
  std::mt19937 random(1);
  const auto between = [&](double from, double to) {
    return std::uniform_real_distribution(from, to)(random);
  };
  std::vector<Box> all(count);
  for (Box& box : all) {
    box.mass = std::pow(10, between(-1, 2));
    box.mu = between(0.1, 0.9);
    box.position = {0, between(-5, 5), between(0.4, 1)};
    box.orientation = Eigen::Quaterniond(Eigen::Vector4d::NullaryExpr([&] {
                        return between(-1, 1);
                      })).normalized();
  }
  return {std::move(all), 9.81 * Vector3d(kSlope, 0, -1).normalized(), options};
}

}  // namespace boxes
