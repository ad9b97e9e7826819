#include <cmath>

#include "slackness/ncp.hpp"
#include "tests/host/gpu/probes.hpp"

namespace probes {
namespace {

__global__ void reverse_kernel(const int* in, int* out, Flaw flaw) {
  __shared__ int halves[kThreads];
  __shared__ int lanes[kThreads];
  const int t = static_cast<int>(threadIdx.x);
  if (flaw == Flaw::early_return && t == 5) return;
  if (flaw == Flaw::misaligned)
    in = reinterpret_cast<const int*>(reinterpret_cast<const char*>(in) + 1);
  if (flaw != Flaw::unwritten || t != 5) halves[t] = in[flaw == Flaw::overrun ? t + 1 : t];
  if (flaw != Flaw::no_block_barrier) __syncthreads();
  lanes[flaw == Flaw::shared_overrun ? t + 4 * kThreads : t] = halves[t ^ 32];
  if (flaw == Flaw::no_warp_barrier)
    __shfl_xor_sync(~0U, t, 1);
  else
    __syncwarp();
  out[flaw == Flaw::same_value_race ? 0 : t] = flaw == Flaw::same_value_race ? 1 : lanes[t ^ 31];
}

__host__ __device__ void calculate(const double* pair, double* out) {
  const double a = pair[0], b = pair[1];
  const auto af = static_cast<float>(a), bf = static_cast<float>(b);
  const auto i = static_cast<int>(a * 1e6), j = static_cast<int>(b * 100) | 1;
  const auto u = static_cast<unsigned>(i);
  // NOLINTBEGIN(bugprone-integer-division): integer division is what is under test
  const double results[kResults] = {
      a / b - a * b,
      std::sqrt(std::abs(a)),
      std::fmin(a, b) - std::fmax(a, 1.0),
      std::exp(a),
      std::log(std::abs(b)),
      std::pow(std::abs(a), b),
      std::log1p(std::abs(a)) + std::expm1(b),
      std::sin(a) + std::cos(1e12 * b),
      std::atan2(a, b),
      std::floor(a) + 10 * std::ceil(b) + 100 * std::rint(a),
      std::copysign(a, b),
      std::sqrt(a) < b    ? 1.0
      : std::sqrt(a) >= b ? 2.0
                          : 3.0,
      af / bf,
      std::exp(af),
      std::log(std::abs(bf)),
      std::pow(std::abs(af), bf),
      static_cast<double>(i / j),
      static_cast<double>(i % j),
      static_cast<double>(u / static_cast<unsigned>(j)),
      static_cast<double>(i >> (j & 15)),
      static_cast<double>(u << (j & 15U) ^ u >> 7U),
      static_cast<double>(std::int64_t{i} * j / 7),
      static_cast<double>(static_cast<std::int8_t>(i) * static_cast<std::uint16_t>(j)),
      static_cast<double>(std::abs(i) / 10),
      slackness::ncp::apply(slackness::ncp::ImplicitLagrangian{}, 1, pair, pair + 1)};
  // NOLINTEND(bugprone-integer-division)
  for (int k = 0; k < kResults; ++k) out[k] = results[k];
}

__global__ void calculate_kernel(const double* pairs, double* results) {
  calculate(pairs + 2 * blockIdx.x, results + kResults * blockIdx.x);
}

}  // namespace

void reverse(const int* in, int* out, Flaw flaw, cudaStream_t stream) {
  reverse_kernel<<<1, kThreads, 0, stream>>>(in, out, flaw);
}

void calculate_on_device(const double* pairs, double* results, int count) {
  calculate_kernel<<<count, 1>>>(pairs, results);
}

void calculate_on_host(const double* pair, double* results) { calculate(pair, results); }

}  // namespace probes
