#include "slackness/model.hpp"

#include <stdexcept>
#include <string>

namespace slackness {

template <class Real>
Model<Real>::Model(detail::ModelData<Real> data) : data_(std::move(data)) {
  constexpr int kMaxParameters = 1 << 26;
  if (data_.size < 1 || data_.size > kMaxSize)
    throw std::invalid_argument("a model has 1 to " + std::to_string(kMaxSize) + " unknowns, not " +
                                std::to_string(data_.size));
  if (data_.parameter_count < 0 || data_.parameter_count > kMaxParameters)
    throw std::invalid_argument("a model has 0 to " + std::to_string(kMaxParameters) +
                                " parameters, not " + std::to_string(data_.parameter_count));
}

template class Model<double>;
template class Model<float>;

}  // namespace slackness
