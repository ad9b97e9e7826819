// ODE's Dantzig solver. The library exports it but installs no header for it, so the declarations
// below describe the private interface of ODE 0.16 and may not hold for other versions.
#include <ode/ode.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "bench/peers/peers.hpp"

struct dxWorldProcessMemArena {  // the leading members only
  void* next_free;
  void* start;
};
struct dxWorldProcessMemoryManager;
struct dxWorldProcessMemoryReserveInfo;

dxWorldProcessMemArena* dxAllocateTemporaryWorldProcessMemArena(
    std::size_t bytes, const dxWorldProcessMemoryManager*, const dxWorldProcessMemoryReserveInfo*);
void dxFreeTemporaryWorldProcessMemArena(dxWorldProcessMemArena*);
std::size_t dxEstimateSolveLCPMemoryReq(unsigned n, bool with_f);
void dxSolveLCP(dxWorldProcessMemArena*, unsigned n, double* a, double* rhs_and_x, double* f,
                unsigned unbounded, double* lower_and_upper, int* friction_index);

namespace slackness::bench {

// The routine overwrites its inputs, so copying them is part of every solve.
Solve ode_dantzig(const tools::Job& job, double /*tolerance*/) {
  using Numbers = std::vector<double>;
  dSetMessageHandler([](int, const char*, va_list) {});
  const auto size = static_cast<unsigned>(job.n);
  const std::shared_ptr<dxWorldProcessMemArena> arena(
      dxAllocateTemporaryWorldProcessMemArena(dxEstimateSolveLCPMemoryReq(size, false), nullptr,
                                              nullptr),
      dxFreeTemporaryWorldProcessMemArena);
  const std::size_t n = size;
  const std::size_t stride = dPAD(n);
  return [&job, arena, size, n, stride, m = Numbers(n * stride), rhs_and_x = Numbers(2 * n),
          bounds = Numbers(2 * n)](std::size_t b, double* x) mutable {
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t row = b * n + i;
      std::copy_n(&job.m[row * n], i + 1, &m[i * stride]);  // only the lower triangle is read
      rhs_and_x[2 * i] = -job.q[row];
      bounds[2 * i] = job.lower.empty() ? 0 : job.lower[row];
      bounds[2 * i + 1] = job.upper.empty() ? INFINITY : job.upper[row];
    }
    arena->next_free = arena->start;
    dxSolveLCP(arena.get(), size, m.data(), rhs_and_x.data(), nullptr, 0, bounds.data(), nullptr);
    for (std::size_t i = 0; i < n; ++i) x[i] = rhs_and_x[2 * i + 1];
  };
}

}  // namespace slackness::bench
