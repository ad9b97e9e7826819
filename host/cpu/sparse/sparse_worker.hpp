// One thread's climb of the sparse ladder.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "host/cpu/arena.hpp"
#include "host/cpu/sparse/pivoted_lu.hpp"
#include "host/cpu/sparse/sparse_check.hpp"
#include "host/cpu/sparse/sparse_plan.hpp"
#include "host/plan/plan.hpp"
#include "kernels/sparse/pass.hpp"

namespace slackness::host {

template <class Real>
class SparseWorker final : kernels::SparseServices {
 public:
  // Enough that the few who need a later rung can share their lanes.
  static std::size_t capacity(int lanes) { return static_cast<std::size_t>(lanes * lanes); }

  SparseWorker(const detail::ModelData<Real>& model, const Plan& plan, const SparsePlan& sparse);

  // Solves the problems with these numbers. Their outcomes hold the counts so far.
  void solve(const kernels::Inputs<Real>& inputs, std::span<const std::size_t> problems);

 private:
  struct System {
    kernels::SparseSchedule schedule;
    double *entries, *factors, *work, *rhs, *step;
    PivotedLu pivoted;
  };

  struct Member {
    std::size_t problem = 0;
    double* best = nullptr;
    kernels::SparsePass::Progress progress{};
    kernels::Assessment verdict{};  // if it is accepted
    bool valid = true;
  };

  void evaluate(const double* x, double* f) override;
  void differentiate(const double* x, double* entries) override;
  void solve_with_pivoting(int lane) override;
  bool accepts(int lane) override;
  void record(int lane, const TraceEntry& entry) override;

  double* take(std::size_t count) { return arena_.take<double>(count * lanes_); }
  bool choose_system(const kernels::SparseRung& rung);
  void load(std::size_t lane, const Member& member);
  void run(std::span<Member* const> group);
  void round_to_point(const Member& member, const double* x, std::size_t stride);
  void conclude(Member& member);

  const Plan& plan_;
  const SparsePlan& sparse_;
  const std::size_t n_, lanes_, parameter_count_;
  SparseCheck<Real> check_;
  Arena arena_;
  kernels::SparsePass pass_;
  double *params_, *scratch_, *limits_, *bests_;
  std::vector<Real> point_, values_;
  std::unique_ptr<System> systems_[2];  // Newton's, and the augmented one
  System* system_ = nullptr;
  std::vector<Member> members_;
  std::vector<Member*> climbers_;
  std::span<Member* const> group_;
  const kernels::Inputs<Real>* inputs_ = nullptr;
};

}  // namespace slackness::host
