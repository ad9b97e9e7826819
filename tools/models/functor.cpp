// Compiled once for each precision, which SLACKNESS_REAL names.
#include "tools/models/functor.hpp"

#include <type_traits>

namespace slackness::models {

template <class Real>
Model<Real> make_model(const Functor& functor, int size, int parameter_count) {
  return std::visit(
      [&]<class Chosen>(const Chosen& chosen) {
        if constexpr (std::is_same_v<Chosen, Affine>)
          return chosen.tridiagonal ? tridiagonal_model<Real>(size) : affine_model<Real>(size);
        else if constexpr (std::is_same_v<Chosen, tape::SharedTape>)
          return tape::model_of<Real>(chosen);
        else
          return model<Real>(chosen, size, parameter_count);
      },
      functor);
}

template Model<SLACKNESS_REAL> make_model(const Functor&, int, int);

}  // namespace slackness::models
