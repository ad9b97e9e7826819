#include "tools/job/job.hpp"

namespace slackness::tools {

Batch<double> Job::batch_of(std::size_t problem, std::vector<double>& x) const {
  const auto part = [&](auto& values, int each) {
    const auto size = static_cast<std::size_t>(each);
    return std::span(values).subspan(values.size() > size ? problem * size : 0,
                                     values.empty() ? 0 : size);
  };
  const auto matrix = [&](const std::vector<double>& values, const SharedPattern& pattern,
                          int each) {
    return pattern.row_starts.empty() ? part(values, each) : std::span(values);
  };
  return {.M = matrix(m, m_pattern, m.empty() ? 0 : n * (models::is_tridiagonal(functor) ? 3 : n)),
          .q = part(q, n),
          .mu = part(mu, kinds.empty() ? most_contacts : n),
          .params = part(params, parameter_count),
          .lower = part(lower, n),
          .upper = part(upper, n),
          .x = part(x, n),
          .sizes = part(sizes, 1),
          .contacts = part(contacts, 1),
          .H = matrix(h, h_pattern, dofs * dofs),
          .J = matrix(j, j_pattern, n * dofs),
          .compliance = part(compliance, n),
          .kinds = part(kinds, n),
          .M_pattern = m_pattern.view(),
          .H_pattern = h_pattern.view(),
          .J_pattern = j_pattern.view()};
}

}  // namespace slackness::tools
