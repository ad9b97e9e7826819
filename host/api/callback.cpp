#include <algorithm>
#include <stdexcept>

#include "host/api/differences.hpp"
#include "slackness/model.hpp"

namespace slackness {
namespace {

class CallbackFunction final : public detail::Function<double> {
 public:
  CallbackFunction(Callback function, Callback jacobian, int size, int parameter_count)
      : function_(std::move(function)),
        jacobian_(std::move(jacobian)),
        n_(static_cast<std::size_t>(size)),
        parameter_count_(static_cast<std::size_t>(parameter_count)) {}

  bool has_lanes() const override { return false; }
  std::size_t scratch_size() const override { return 4 * n_; }

  void evaluate(int /*lanes*/, const double* x, const double* params, double* f,
                double* /*scratch*/) const override {
    call(x, params, f);
  }

  void evaluate_plainly(const double* x, const double* params, double* f,
                        double* /*scratch*/) const override {
    call(x, params, f);
  }

  void differentiate(int /*lanes*/, const double* x, const double* params, double* jacobian,
                     double* scratch) const override {
    if (jacobian_) {
      std::fill_n(jacobian, n_ * n_, 0.0);
      jacobian_({x, n_}, {params, parameter_count_}, {jacobian, n_ * n_});
      return;
    }
    const auto part = [&](std::size_t k) { return std::span(scratch + k * n_, n_); };
    const auto at = [&](std::span<const double> point, std::span<double> f) {
      call(point.data(), params, f.data());
    };
    const std::span point = part(0);
    const std::span f = part(1);
    const std::span column = part(2);
    std::copy_n(x, n_, point.begin());
    at(point, f);
    for (std::size_t j = 0; j < n_; ++j) {
      host::difference_column(at, point, f, j, false, column, part(3));
      for (std::size_t i = 0; i < n_; ++i) jacobian[i * n_ + j] = column[i];
    }
  }

  // Central differences in how far the parameters move, which is of the order of their own size.
  void differentiate_along(const double* x, const double* params, const double* direction,
                           double* change, double* scratch) const override {
    double speed = 0;
    for (std::size_t k = 0; k < parameter_count_; ++k)
      speed = std::max(speed, std::abs(direction[k]) / std::max(1.0, std::abs(params[k])));
    double* const moved = scratch + 2 * n_;
    const auto at = [&](std::span<const double> distance, std::span<double> f) {
      for (std::size_t k = 0; k < parameter_count_; ++k)
        moved[k] = params[k] + (speed > 0 ? distance[0] * direction[k] / speed : 0);
      call(x, moved, f.data());
    };
    double distance = 0;
    call(x, params, scratch);
    host::difference_column(at, {&distance, 1}, {scratch, n_}, 0, true, {change, n_},
                            {scratch + n_, n_});
    for (std::size_t i = 0; i < n_; ++i) change[i] *= speed;
  }

 private:
  void call(const double* x, const double* params, double* f) const {
    function_({x, n_}, {params, parameter_count_}, {f, n_});
  }

  Callback function_;
  Callback jacobian_;
  std::size_t n_;
  std::size_t parameter_count_;
};

}  // namespace

Model<double> callback_model(Callback function, int size, int parameter_count, Callback jacobian) {
  if (!function) throw std::invalid_argument("the callback for F is empty");
  return Model<double>({.size = size,
                        .parameter_count = parameter_count,
                        .function = std::make_shared<CallbackFunction>(
                            std::move(function), std::move(jacobian), size, parameter_count)});
}

}  // namespace slackness
