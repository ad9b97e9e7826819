#include "host/cpu/runner.hpp"

namespace slackness::host {

template <class Real>
Runner<Real>::Runner() = default;
template <class Real>
Runner<Real>::~Runner() = default;
template <class Real>
DenseAlgebra<Real>::DenseAlgebra() = default;
template <class Real>
DenseAlgebra<Real>::~DenseAlgebra() = default;

template class Runner<double>;
template class Runner<float>;
template class DenseAlgebra<double>;
template class DenseAlgebra<float>;

}  // namespace slackness::host
