// Five boxes stand on each other for 10,000 steps, while gusts push at them. The solver gets the
// mass matrix and the Jacobian as they are, and starts from the impulses of the step before.
#include <Eigen/Geometry>
#include <cstdio>
#include <slackness/slackness.hpp>
#include <vector>

namespace {

using Eigen::Matrix3d, Eigen::Vector3d;
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr int kBoxes = 5, kDofs = 6 * kBoxes, kMostContacts = 4 * kBoxes;
constexpr double kStep = 0.002;  // seconds

struct Box {
  Vector3d half;  // of its edges
  Vector3d position;
  Eigen::Quaterniond turn;

  double mass() const { return 1000 * 8 * half.prod(); }
  Matrix3d inertia() const {
    const Eigen::Array3d squares = half.array().square();
    const Vector3d own = mass() / 3 * (squares.sum() - squares);
    return turn.matrix() * own.asDiagonal() * turn.matrix().transpose();
  }
};

// Each box is smaller than the one below, so its lower corners are all that can touch.
struct Contacts {
  Matrix jacobian = Matrix::Zero(Eigen::Index{3} * kMostContacts, kDofs);
  std::vector<double> gaps, frames;
  std::vector<std::uint64_t> keys;

  explicit Contacts(const std::vector<Box>& boxes) {
    const Box ground{Vector3d::Zero(), Vector3d::Zero(), Eigen::Quaterniond::Identity()};
    for (std::size_t key = 0; key < kMostContacts; ++key) {
      const std::size_t k = key / 4;
      const Box &box = boxes[k], &below = k > 0 ? boxes[k - 1] : ground;
      const Vector3d corner(key % 2 == 0 ? 1 : -1, key % 4 < 2 ? 1 : -1, -1);
      const Vector3d point = box.position + box.turn * box.half.cwiseProduct(corner);
      const double gap = (below.turn.inverse() * (point - below.position)).z() - below.half.z();
      if (gap > 0.005) continue;
      for (int r = 0; r < 3; ++r) {
        const Vector3d axis = below.turn * Vector3d::Unit((r + 2) % 3);
        auto row = jacobian.row(3 * std::ssize(keys) + r);
        const auto first = static_cast<Eigen::Index>(6 * k);
        row.segment<6>(first) << axis.transpose(), (point - box.position).cross(axis).transpose();
        if (k > 0)
          row.segment<6>(first - 6) << -axis.transpose(),
              -(point - below.position).cross(axis).transpose();
        frames.insert(frames.end(), axis.begin(), axis.end());
      }
      gaps.push_back(gap);
      keys.push_back(key);
    }
  }
};

}  // namespace

int main() try {
  std::vector<Box> boxes;
  for (int k = 0; k < kBoxes; ++k) {
    const double side = 0.2 * std::pow(0.85, k);
    boxes.push_back({{side, side, 0.05},
                     {0.004 * k, 0, 0.052 + 0.102 * k},
                     Eigen::Quaterniond(Eigen::AngleAxisd(0.05 * k, Vector3d::UnitZ()))});
  }
  const Vector3d rest(boxes.back().position.x(), 0, 0.05 + 0.1 * (kBoxes - 1));

  slackness::Solver solver(
      slackness::contact_model(3 * kMostContacts, {.contacts = kMostContacts, .dofs = kDofs}));
  slackness::ImpulseMemory memory;
  Matrix mass = Matrix::Zero(kDofs, kDofs);
  Eigen::VectorXd velocity = Eigen::VectorXd::Zero(kDofs), x(3 * kMostContacts);
  const std::vector<double> mu(kMostContacts, 0.5);
  slackness::Outcome outcome;
  int unsolved = 0, iterations = 0;
  constexpr int kSteps = 10000;
  for (int step = 0; step < kSteps; ++step) {
    for (Eigen::Index first = 0; const Box& box : boxes) {
      mass.block<3, 3>(first, first) = box.mass() * Matrix3d::Identity();
      mass.block<3, 3>(first + 3, first + 3) = box.inertia();
      velocity.segment<3>(first) +=
          kStep * Vector3d(std::sin(0.01 * step), std::sin(0.017 * step), -9.81);
      first += 6;
    }
    const Contacts contacts(boxes);
    Eigen::VectorXd q = contacts.jacobian * velocity;
    for (Eigen::Index row = 0; const double gap : contacts.gaps)
      q[3 * row++] += std::max(gap, 0.0) / kStep;

    const int rows[] = {3 * static_cast<int>(contacts.keys.size())};
    memory.recall(contacts.keys, x.head(rows[0]), contacts.frames);
    solver.solve({.q = q,
                  .mu = mu,
                  .x = x,
                  .outcomes = {&outcome, 1},
                  .sizes = rows,
                  .H = mass,
                  .J = contacts.jacobian});
    memory.remember(contacts.keys, x.head(rows[0]), contacts.frames);
    unsolved += outcome.status == slackness::Status::solved ? 0 : 1;
    iterations += outcome.iterations;

    const Eigen::VectorXd momentum = contacts.jacobian.transpose() * x;
    for (Eigen::Index first = 0; Box & box : boxes) {
      velocity.segment<3>(first) += momentum.segment<3>(first) / box.mass();
      velocity.segment<3>(first + 3) += box.inertia().inverse() * momentum.segment<3>(first + 3);
      const Vector3d angle = kStep * velocity.segment<3>(first + 3);
      box.position += kStep * velocity.segment<3>(first);
      box.turn =
          (Eigen::AngleAxisd(angle.norm(), angle.stableNormalized()) * box.turn).normalized();
      first += 6;
    }
  }
  const double drift = (boxes.back().position - rest).norm();
  std::printf("%d steps, %d unsolved, %.1f iterations each; the top box is %.2g m from its place\n",
              kSteps, unsolved, static_cast<double>(iterations) / kSteps, drift);
  return unsolved == 0 && drift < 1e-3 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
