#include "kernels/cuda/grid.cuh"
#include "kernels/cuda/systems.hpp"

namespace slackness::gpu {
namespace {

// The entries of one slot's system.
template <class Real>
struct SlotSystem {
  SlotProblem<Real> p;
  bool own;

  __device__ SlotSystem(const Systems<Real>& systems, int place)
      : p(view_of(systems.slots, systems.list[place])),
        own(systems.system != kernels::System::jacobian) {}

  __device__ Real matrix(int i, int j) const {
    return own ? p.own_matrix[i * p.n + j] : p.jacobian_or_zero(i, j);
  }
  __device__ Real entry(int i, int j) const {
    return p.weight[i] * matrix(i, j) + (i == j ? p.diagonal[i] : 0);
  }

  // For Cholesky, rows are divided by their weights, and a pinned unknown leaves the other rows.
  __device__ bool is_pinned(int i) const {
    constexpr Real kHuge = kernels::kIsDouble<Real> ? Real(1e150) : Real(1e19F);
    return !(p.diagonal[i] < kHuge * p.weight[i]);
  }
  __device__ Real symmetric_entry(int i, int j) const {
    if (is_pinned(i) || is_pinned(j)) return i == j ? 1 : 0;
    return matrix(i, j) + (i == j ? p.diagonal[i] / p.weight[i] : 0);
  }
  __device__ Real symmetric_rhs(int i) const {
    if (is_pinned(i)) return p.rhs[i] / p.diagonal[i];
    Real rhs = p.rhs[i] / p.weight[i];
    for (int j = 0; j < p.n; ++j)
      if (is_pinned(j)) rhs -= matrix(i, j) * (p.rhs[j] / p.diagonal[j]);
    return rhs;
  }
};

template <class Real>
struct DenseWriter {
  Systems<Real> systems;

  __device__ Real read(int place, int k) const {
    const SlotSystem<Real> system(systems, place);
    const int n = system.p.n;
    const int i = k % n;
    const int j = k / n;
    if (systems.factorization == Factorization::lu)
      return j < n ? system.entry(i, j) : system.p.rhs[i];
    return j < n ? system.symmetric_entry(i, j) : system.symmetric_rhs(i);
  }
  __device__ void write(int place, int k, Real value) const {
    const int entries = systems.slots.shape.n * systems.slots.shape.n;
    (k < entries ? systems.dense(place)[k] : systems.right_side(place)[k - entries]) = value;
  }
};

template <class Real>
__global__ void __launch_bounds__(kBlockSize, 1) write_bands_kernel(Systems<Real> systems) {
  const Task task(systems.list.count);
  const int i = task.part;
  if (i >= systems.slots.shape.n) return;
  const SlotSystem<Real> system(systems, task.position);
  const std::ptrdiff_t at = std::ptrdiff_t{i} * systems.list.count + task.position;
  for (int band = 0; band < 3; ++band) systems.band(band)[at] = system.entry(i, i + band - 1);
  systems.band(3)[at] = system.p.rhs[i];
}

template <class Real>
__global__ void __launch_bounds__(kBlockSize, 1) read_steps_kernel(Systems<Real> systems) {
  const Task task(systems.list.count);
  if (task.part > 0) return;
  const int slot = systems.list[task.position];
  const auto p = view_of(systems.slots, slot);
  const bool banded = systems.factorization == Factorization::tridiagonal;
  const Strided<Real> solution =
      banded ? Strided<Real>{systems.band(3) + task.position, systems.list.count}
             : Strided<Real>{systems.right_side(task.position), 1};
  const bool failed = !banded && systems.info[task.position] != 0;
  bool finite = true;
  for (const int i : p.rows()) {
    const Real step = failed ? static_cast<Real>(NAN) : solution[i];
    finite = finite && kernels::is_finite(step);
    p.step[i] = step;
  }
  if (systems.factorization == Factorization::cholesky && !finite)
    systems.slots.queues.add(Queues::after_cholesky, slot);
}

}  // namespace

template <class Real>
void write_systems(const Systems<Real>& systems, cudaStream_t stream) {
  const int n = systems.slots.shape.n;
  if (systems.factorization == Factorization::tridiagonal)
    launch(write_bands_kernel<Real>, static_cast<std::size_t>(n) * systems.list.count, stream,
           systems);
  else
    move_in_tiles<Real, true>(DenseWriter<Real>{systems}, systems.list.count, n * (n + 1), stream);
}

template <class Real>
void read_steps(const Systems<Real>& systems, cudaStream_t stream) {
  launch(read_steps_kernel<Real>, systems.list.count, stream, systems);
}

template void write_systems(const Systems<double>&, cudaStream_t);
template void write_systems(const Systems<float>&, cudaStream_t);
template void read_steps(const Systems<double>&, cudaStream_t);
template void read_steps(const Systems<float>&, cudaStream_t);

}  // namespace slackness::gpu
