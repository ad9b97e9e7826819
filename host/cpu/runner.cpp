#include "host/cpu/runner.hpp"

#include "host/cpu/route.hpp"

namespace slackness::host {

template <class Real>
Runner<Real>::Runner() = default;
template <class Real>
Runner<Real>::~Runner() = default;
template <class Real>
Routes<Real>::Routes() = default;
template <class Real>
Routes<Real>::~Routes() = default;
template <class Real>
DenseAlgebra<Real>::DenseAlgebra() = default;
template <class Real>
DenseAlgebra<Real>::~DenseAlgebra() = default;

template <class Real>
void trace_iterate(const kernels::Inputs<Real>& inputs, std::size_t problem,
                   const kernels::Snapshot<Real>& now) {
  kernels::add_to_history(inputs, problem, now);
}

template void trace_iterate(const kernels::Inputs<double>&, std::size_t,
                            const kernels::Snapshot<double>&);
template void trace_iterate(const kernels::Inputs<float>&, std::size_t,
                            const kernels::Snapshot<float>&);
template class Runner<double>;
template class Runner<float>;
template class Routes<double>;
template class Routes<float>;
template class DenseAlgebra<double>;
template class DenseAlgebra<float>;

}  // namespace slackness::host
