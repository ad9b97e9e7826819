// Splits a batch into windows of consecutive problems, and each window into classes of one size.
// The engines then see only uniform problems, and each costs what its own size does.
#pragma once

#include <span>
#include <vector>

#include "host/engine/call.hpp"

namespace slackness::host {

struct Window {
  kernels::Place start;  // in the batch
  kernels::Place length;
  std::span<const kernels::Place> places{};  // from `start`, by size; empty if sizes do not differ

  template <class Real>
  kernels::Inputs<Real> of(const kernels::Inputs<Real>& batch) const {
    return cut(batch, start, length.problem);
  }
};

// Some of a window's places, which have one shape.
struct SizeClass {
  kernels::Shape shape;
  std::size_t first;
  std::size_t count;
  bool packed;

  // `places` are the window's, or a copy on a device.
  template <class Real>
  kernels::Inputs<Real> of(kernels::Inputs<Real> window, const kernels::Place* places) const {
    if (places == nullptr) return window;
    window.resize(shape, packed);
    window.count = count;
    window.places = places + first;
    for_each_input(window, [&](kernels::Input<Real>& input, auto kind) {
      if (input.stride != 0) input = {input.data, input.stride, window.places, kind};
    });
    return window;
  }
};

class SizeGrouper {
 public:
  // `capacity` is the most problems in a window. By default, each of a hundred sizes fills the
  // lanes many times.
  explicit SizeGrouper(const kernels::Shape& model, std::size_t capacity = 65536);

  template <class Visit>
  void for_each_window(const Layout& layout, std::size_t count, const Visit& visit) {
    for (Window window{}; window.start.problem < count;) {
      fill(window, layout, std::min(count - window.start.problem, capacity_));
      visit(window);
      window.start = {window.start.problem + window.length.problem,
                      window.start.row + window.length.row,
                      window.start.entry + window.length.entry,
                      window.start.parameter + window.length.parameter};
    }
  }

  template <class Visit>
  void for_each_class(const Layout& layout, const Window& window, const Visit& visit) const {
    for (std::size_t first = 0; first < window.length.problem;) {
      const SizeClass next = class_at(layout, window, first);
      visit(next);
      first += next.count;
    }
  }

 private:
  void fill(Window& window, const Layout& layout, std::size_t count);
  SizeClass class_at(const Layout& layout, const Window& window, std::size_t first) const;

  kernels::Shape model_;
  std::size_t capacity_;
  std::vector<kernels::Place> places_;
  std::vector<std::size_t> ends_;  // of each size among the places
};

}  // namespace slackness::host
