#include "host/engine/size_grouper.hpp"

#include <numeric>

namespace slackness::host {

// Reserved pages cost nothing until a batch of mixed sizes comes.
SizeGrouper::SizeGrouper(const kernels::Shape& model, std::size_t capacity)
    : model_(model), capacity_(capacity) {
  if (!model.affine || model.tridiagonal) return;
  places_.reserve(capacity);
  ends_.resize(static_cast<std::size_t>(model.n) + 1);
}

void SizeGrouper::fill(Window& window, const Layout& layout, std::size_t count) {
  window.length = {};
  if (!layout.is_mixed()) return Layout::advance(window.length, model_, count);
  const auto shape_of = [&](std::size_t k) {
    return layout.shape_of(window.start.problem + k, model_);
  };

  std::ranges::fill(ends_, 0);
  for (std::size_t k = 0; k < count; ++k) ++ends_[static_cast<std::size_t>(shape_of(k).n)];
  std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), std::size_t{0});
  places_.resize(count);
  for (std::size_t k = 0; k < count; ++k) {
    const kernels::Shape shape = shape_of(k);
    places_[ends_[static_cast<std::size_t>(shape.n)]++] = window.length;
    Layout::advance(window.length, layout.is_packed() ? shape : model_);
  }
  window.places = places_;
  if (layout.contacts.empty()) return;
  std::size_t first = 0;
  for (const std::size_t end : ends_) {
    std::ranges::sort(
        std::span(places_).subspan(first, end - first), {}, [&](const kernels::Place& place) {
          return std::pair(layout.contacts[window.start.problem + place.problem], place.problem);
        });
    first = end;
  }
}

SizeClass SizeGrouper::class_at(const Layout& layout, const Window& window,
                                std::size_t first) const {
  if (window.places.empty()) return {model_, 0, window.length.problem, false};
  const auto shape_of = [&](const kernels::Place& place) {
    return layout.shape_of(window.start.problem + place.problem, model_);
  };
  const kernels::Shape shape = shape_of(window.places[first]);
  const auto rest = window.places.subspan(first);
  const auto end = std::ranges::partition_point(rest, [&](const kernels::Place& place) {
    return shape_of(place).n == shape.n && shape_of(place).contacts() == shape.contacts();
  });
  return {shape, first, static_cast<std::size_t>(end - rest.begin()), layout.is_packed()};
}

}  // namespace slackness::host
