#include "bench/workloads/worlds.hpp"

#include <Eigen/Cholesky>

#include "tools/models/random.hpp"

namespace slackness::workloads {
namespace {

using models::Matrix, models::Random;
using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

void append(std::vector<double>& values, const RowMajor& matrix) {
  values.insert(values.end(), matrix.data(), matrix.data() + matrix.size());
}

std::vector<RowKind> draw_group(Random& random, const WorldRecipe& recipe, int room) {
  using enum RowKind;
  static const std::vector<RowKind> kGroups[] = {
      {normal, sliding, sliding},
      {bounded},
      {normal},
      {normal, sliding},
      {normal, sliding, rolling},
      {normal, sliding, sliding, spinning},
      {normal, sliding, sliding, rolling, rolling},
      {normal, sliding, sliding, spinning, rolling, rolling}};
  const std::vector<RowKind>& group = kGroups[recipe.mixed ? random.below(8) : room > 5 ? 0 : 1];
  return std::ssize(group) <= room ? group : kGroups[1];
}

// q is J times a velocity, and a gap on some normal rows. Then standing still is feasible.
void add_world(Random& random, const WorldRecipe& recipe, tools::Job& job) {
  const int n = recipe.rows, dofs = recipe.dofs;
  Matrix h = Matrix::Zero(dofs, dofs), j = Matrix::Zero(n, dofs);
  std::vector<std::pair<int, int>> trees;
  for (int first = 0, size = 0; first < dofs; first += size) {
    size = std::min(dofs - first, random.below(3) == 0 ? 1 + random.below(14) : 6);
    h.block(first, first, size, size) =
        models::gram(random.normal(size, 2 * size)) / size + Matrix::Identity(size, size);
    trees.emplace_back(first, size);
  }
  models::Vector gaps = models::Vector::Zero(n);
  for (int i = 0; i < n;) {
    const std::vector<RowKind> group = draw_group(random, recipe, n - i);
    const auto rows = static_cast<int>(group.size());
    for (int side = random.below(2); side < 2; ++side) {
      const auto [first, size] =
          trees[static_cast<std::size_t>(random.below(static_cast<int>(trees.size())))];
      j.block(i, first, rows, size) += random.normal(rows, size) / std::sqrt(size);
    }
    if (group.front() == RowKind::normal && random.below(3) == 0) gaps[i] = random.uniform(0, 1);
    const double slides = random.below(8) == 0 ? 0 : random.uniform(0.2, 1);
    const double mu[] = {0, 0, slides, random.uniform(0.05, 0.3), random.uniform(0.05, 0.3)};
    const double softness = recipe.softness * random.uniform(0.5, 2);
    for (const RowKind kind : group) {
      const double own = mu[static_cast<int>(kind)];
      const int bounds = random.below(4);
      job.compliance.push_back(own > 0 ? softness * 0.25 / (own * own) : softness);
      job.lower.push_back(bounds == 0 ? -HUGE_VAL : bounds == 1 ? 0 : -0.2);
      job.upper.push_back(bounds == 3 ? 0.3 : HUGE_VAL);
      if (recipe.mixed) job.kinds.push_back(kind);
      if (recipe.mixed) job.mu.push_back(own);
    }
    if (!recipe.mixed && rows == 3) job.mu.push_back(slides);
    i += rows;
  }
  append(job.h, h);
  append(job.j, j);
  append(job.q, j * random.normal(dofs, 1) + gaps);
}

void keep_nonzeros(std::vector<double>& values, int rows, int width,
                   tools::SharedPattern& pattern) {
  if (values.empty()) return;
  std::vector<double> kept;
  pattern.row_starts = {0};
  for (int place = 0; place < rows * width; ++place) {
    if (const double value = values[static_cast<std::size_t>(place)]; value != 0) {
      kept.push_back(value);
      pattern.columns.push_back(place % width);
    }
    if ((place + 1) % width == 0) pattern.row_starts.push_back(static_cast<int>(kept.size()));
  }
  values = std::move(kept);
}

}  // namespace

tools::Job make_worlds(const WorldRecipe& recipe, std::size_t count, std::uint64_t seed) {
  Random random(seed);
  tools::Job job;
  job.n = recipe.rows;
  job.count = count;
  job.is_contact_model = true;
  job.dofs = recipe.dofs;
  job.law = recipe.law;
  for (std::size_t problem = 0; problem < count; ++problem) add_world(random, recipe, job);
  if (!recipe.mixed) job.most_contacts = static_cast<int>(job.mu.size() / count);
  job.x0.resize(job.q.size());
  return job;
}

tools::Job with_delassus(tools::Job job) {
  const auto n = static_cast<std::size_t>(job.n), dofs = static_cast<std::size_t>(job.dofs);
  for (std::size_t b = 0; b < job.count; ++b) {
    const Matrix j = RowMajor::Map(&job.j[b * n * dofs], job.n, job.dofs);
    append(job.m,
           j * Matrix::Map(&job.h[b * dofs * dofs], job.dofs, job.dofs).llt().solve(j.transpose()));
  }
  job.h = job.j = {};
  job.dofs = 0;
  return job;
}

tools::Job with_shared_patterns(tools::Job job) {
  keep_nonzeros(job.m, job.n, job.n, job.m_pattern);
  keep_nonzeros(job.h, job.dofs, job.dofs, job.h_pattern);
  keep_nonzeros(job.j, job.n, job.dofs, job.j_pattern);
  job.is_contact_model = true;
  return job;
}

}  // namespace slackness::workloads
