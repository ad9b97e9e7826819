#include "tools/job/job.hpp"

namespace slackness::tools {

Batch<double> Job::batch_of(std::size_t problem, std::vector<double>& x) const {
  const auto part = [&](auto& values, int each) {
    const auto size = static_cast<std::size_t>(each);
    return std::span(values).subspan(values.size() > size ? problem * size : 0,
                                     values.empty() ? 0 : size);
  };
  return {.M = part(m, n * (models::is_tridiagonal(functor) ? 3 : n)),
          .q = part(q, n),
          .mu = part(mu, most_contacts),
          .params = part(params, parameter_count),
          .lower = part(lower, n),
          .upper = part(upper, n),
          .x = part(x, n),
          .sizes = part(sizes, 1),
          .contacts = part(contacts, 1)};
}

}  // namespace slackness::tools
