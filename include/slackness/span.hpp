// The views through which a functor reads x and its parameters, and writes F and the Jacobian.
#pragma once

#include <cstddef>
#include <type_traits>

#include "slackness/detail/language.hpp"

// Marks a function that may also run on a GPU. It expands to nothing outside nvcc.
#ifdef __CUDACC__
#define SLACKNESS_HOST_DEVICE __host__ __device__
#else
#define SLACKNESS_HOST_DEVICE
#endif

// Inlines everything that a function calls. With AddressSanitizer that would take far too long.
#if defined(__SANITIZE_ADDRESS__) || defined(SLACKNESS_NO_FLATTEN)
#define SLACKNESS_FLATTEN
#else
#define SLACKNESS_FLATTEN [[gnu::flatten]]
#endif

namespace slackness {

// Evenly spaced values. They need not be adjacent, since a GPU interleaves its problems.
template <class T>
class Span {
 public:
  Span() = default;
  SLACKNESS_HOST_DEVICE Span(T* first, int size, std::ptrdiff_t stride = 1)
      : first_(first), stride_(stride), size_(size) {}

  template <class Writable>
    requires std::is_same_v<const Writable, T>
  SLACKNESS_HOST_DEVICE Span(const Span<Writable>& other)
      : first_(other.first_), stride_(other.stride_), size_(other.size_) {}

  SLACKNESS_HOST_DEVICE T& operator[](std::ptrdiff_t i) const { return first_[i * stride_]; }
  SLACKNESS_HOST_DEVICE int size() const { return size_; }
  SLACKNESS_HOST_DEVICE Span subspan(std::ptrdiff_t offset, int count) const {
    return {first_ + offset * stride_, count, stride_};
  }

 private:
  template <class>
  friend class Span;

  T* first_ = nullptr;
  std::ptrdiff_t stride_ = 1;
  int size_ = 0;
};

// A square matrix. In a Jacobian, entry (i, j) is the derivative of F_i by x_j.
template <class T>
class MatrixSpan {
 public:
  SLACKNESS_HOST_DEVICE MatrixSpan(T* first, int size, std::ptrdiff_t row_stride,
                                   std::ptrdiff_t column_stride)
      : first_(first), row_stride_(row_stride), column_stride_(column_stride), size_(size) {}

  SLACKNESS_HOST_DEVICE T& operator()(int i, int j) const {
    return first_[i * row_stride_ + j * column_stride_];
  }
  SLACKNESS_HOST_DEVICE int size() const { return size_; }

 private:
  T* first_;
  std::ptrdiff_t row_stride_;
  std::ptrdiff_t column_stride_;
  int size_;
};

}  // namespace slackness
