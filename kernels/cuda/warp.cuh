// Teams of a constant size, with one row of a problem in each lane. All 32 lanes of a warp make
// every call, so that its teams never diverge.
#pragma once

#include "slackness/detail/value.hpp"

namespace slackness::gpu {

inline constexpr unsigned kWholeWarp = ~0U;

// The high bits of a number's size, which order as it does, and five low bits for a
// row. One integer maximum then finds the largest number, to a part in 30,000, and its row.
inline constexpr unsigned kRowBits = 31;
inline constexpr unsigned kKeyBits = ~0U >> 1U & ~kRowBits;
__device__ inline unsigned key_of(double value) {
  return static_cast<unsigned>(__double2hiint(value)) & kKeyBits;
}
__device__ inline unsigned key_of(float value) { return __float_as_uint(value) & kKeyBits; }

template <class Real>
__device__ Real number_of(unsigned key) {
  if constexpr (kernels::kIsDouble<Real>)
    return __hiloint2double(static_cast<int>(key & ~kRowBits), 0);
  else
    return __uint_as_float(key & ~kRowBits);
}

template <int Size>
struct WarpTeam {
  static_assert(Size <= 32 && (Size & (Size - 1)) == 0);

  int rank;
  unsigned lanes;

  __device__ explicit WarpTeam(unsigned thread)
      : rank(static_cast<int>(thread % Size)),
        lanes(kWholeWarp >> (32 - Size) << (thread % 32 - thread % Size)) {}

  __device__ bool any(bool vote) const { return (__ballot_sync(kWholeWarp, vote) & lanes) != 0; }
  __device__ bool all(bool vote) const { return !any(!vote); }
  __device__ static bool any_in_warp(bool vote) { return __any_sync(kWholeWarp, vote) != 0; }

  template <class Number>
  __device__ static Number from(int member, Number value) {
    return __shfl_sync(kWholeWarp, value, member, Size);
  }

  template <class Number>
  __device__ static Number largest(Number value) {
#pragma unroll
    for (int distance = Size / 2; distance > 0; distance /= 2)
      value = ::max(value, __shfl_xor_sync(kWholeWarp, value, distance));
    return value;
  }
};

// What one instruction moves to or from shared memory.
template <class Real>
struct alignas(16) Wide {
  static constexpr int kCount = 16 / sizeof(Real);
  Real at[kCount];
};

// `line` is aligned as a Wide is. Both move the first `Count` values.
template <int Count, class Real>
__device__ void read_line(const Real* line, Real* values) {
#pragma unroll
  for (int j = 0; j < Count; j += Wide<Real>::kCount) {
    const Wide<Real> wide = *reinterpret_cast<const Wide<Real>*>(line + j);
#pragma unroll
    for (int k = 0; k < Wide<Real>::kCount; ++k) values[j + k] = wide.at[k];
  }
}

template <int Count, class Real>
__device__ void write_line(const Real* values, Real* line) {
#pragma unroll
  for (int j = 0; j < Count; j += Wide<Real>::kCount) {
    Wide<Real> wide;
#pragma unroll
    for (int k = 0; k < Wide<Real>::kCount; ++k) wide.at[k] = values[j + k];
    *reinterpret_cast<Wide<Real>*>(line + j) = wide;
  }
}

// A team's shared memory for one row and a few numbers more, which also keep the lines of
// neighbours in different banks.
template <class Real, int Size>
struct alignas(16) Line {
  Real at[Size + Wide<Real>::kCount];

  // Each lane gives one value, and gets them all.
  __device__ void exchange(int rank, Real own, Real (&all)[Size]) {
    __syncwarp();
    at[rank] = own;
    __syncwarp();
    read_line<Size>(at, all);
  }
};

// values[index]. Registers cannot be indexed, so this is a tree of selections.
template <int Size, class Real>
__device__ Real pick(const Real* values, int index) {
  if constexpr (Size == 1) {
    return values[0];
  } else {
    const Real low = pick<Size / 2>(values, index), high = pick<Size / 2>(values + Size / 2, index);
    return (index & (Size / 2)) != 0 ? high : low;
  }
}

// One row of F = Mx + q, and the size of its terms.
template <class Sum>
struct RowSum {
  Sum f, terms;

  template <class Real, int Size>
  __device__ void add(const Real (&row)[Size], const Real (&x)[Size]) {
#pragma unroll
    for (int j = 0; j < Size; ++j) {
      f = kernels::multiply_add<Sum>(row[j], x[j], f);
      terms = kernels::multiply_add<Sum>(slackness::abs(row[j]), slackness::abs(x[j]), terms);
    }
  }
};

}  // namespace slackness::gpu
