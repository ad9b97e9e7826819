// Hands out pieces of a Source. source.cpp makes one from its inputs.
#include <algorithm>
#include <cmath>

#include "tools/job/source.hpp"

namespace slackness::tools {

void Source::Field::read(std::size_t first, std::size_t problems, std::span<double> out) const {
  if (!shared) return table.read(first * each, out.first(problems * each));
  for (std::size_t problem = 0; problem < problems; ++problem)
    table.read(0, out.subspan(problem * each, each));
}

void Source::load_field(const std::string& name, std::size_t first, std::size_t problems,
                        std::vector<double>& values) const {
  if (!fields_.contains(name) || std::ranges::count(parameter_fields_, name) > 0) return;
  const Field& field = fields_.at(name);
  if (field.shared) problems = 1;
  values.resize(problems * field.each);
  field.read(first, problems, values);
}

std::vector<int> Source::whole_numbers(const std::string& name, std::size_t first,
                                       std::size_t problems) const {
  if (!fields_.contains(name)) return {};
  std::vector<double> values(problems);
  fields_.at(name).read(first, problems, values);
  for (std::size_t k = 0; k < problems; ++k)
    if (!(std::abs(values[k]) < 1e9) || values[k] != std::floor(values[k]))
      throw std::invalid_argument(name + "[" + std::to_string(first + k) +
                                  "] is not a whole number of rows or contacts");
  return {values.begin(), values.end()};
}

void Source::load_kinds(std::size_t first, Job& job) const {
  std::vector<double> codes;
  load_field("kinds", first, job.count, codes);
  job.kinds.resize(codes.size());
  // The solver names any other number as a fault, unless it is in the padding.
  std::ranges::transform(codes, job.kinds.begin(), [](double code) {
    return static_cast<RowKind>(code >= 0 && code < 255 && code == std::floor(code) ? code : 255);
  });
}

void Source::load_parameters(std::size_t first, Job& job) const {
  const bool shared = std::ranges::all_of(
      parameter_fields_, [&](const std::string& name) { return fields_.at(name).shared; });
  const std::size_t problems = shared ? 1 : job.count;
  const auto pitch = static_cast<std::size_t>(parameter_count);
  job.params.resize(problems * pitch);
  std::size_t offset = 0;
  for (const std::string& name : parameter_fields_) {
    const Field& field = fields_.at(name);
    for (std::size_t k = 0; k < problems; ++k)
      field.read(first + k, 1, std::span(job.params).subspan(k * pitch + offset));
    offset += field.each;
  }
}

void Source::load_starts(std::size_t first, Job& job) const {
  const auto size = static_cast<std::size_t>(n);
  job.x0.resize(job.count * size);
  if (!ampl_) return fields_.at("x0").read(first, job.count, job.x0);
  for (std::size_t k = 0; k < job.count; ++k) {
    const std::span start = std::span(job.x0).subspan(k * size, size);
    ampl_->to_unknowns(given_point(first + k), start);
    ampl_->confine(first + k, start);
  }
}

void Source::fix_at_starts(Job& job) {
  const std::vector<double> lower = job.lower, upper = job.upper;
  job.lower = job.upper = job.x0;
  for (std::size_t k = 0; k < job.x0.size(); ++k) {
    const std::size_t own = k % lower.size();
    if (lower[own] == upper[own]) continue;
    job.lower[k] = lower[own];
    job.upper[k] = upper[own];
  }
}

void Source::load(std::size_t first, std::size_t problems, Job& job) const {
  static_cast<Outline&>(job) = *this;
  job.count = problems;
  load_field("M", first, problems, job.m);
  load_field("q", first, problems, job.q);
  load_field("mu", first, problems, job.mu);
  load_field("lower", first, problems, job.lower);
  load_field("upper", first, problems, job.upper);
  load_field("H", first, problems, job.h);
  load_field("J", first, problems, job.j);
  load_field("compliance", first, problems, job.compliance);
  load_kinds(first, job);
  for (const auto& [name, pattern] :
       {std::pair{"M", &job.m_pattern}, {"H", &job.h_pattern}, {"J", &job.j_pattern}})
    if (fields_.contains(name)) *pattern = fields_.at(name).pattern;
  load_parameters(first, job);
  load_starts(first, job);
  if (varies_fixed_) fix_at_starts(job);
  job.sizes = whole_numbers("sizes", first, problems);
  job.contacts = whole_numbers("contacts", first, problems);
}

Job Source::job(std::size_t first, std::size_t problems) const {
  Job piece;
  load(first, problems, piece);
  return piece;
}

std::vector<double> Source::given_point(std::size_t problem) const {
  std::vector<double> point(width());
  fields_.at("x0").read(problem, 1, point);
  return point;
}

std::size_t Source::values_per_problem() const {
  constexpr std::size_t kForTheOutcome = 6;
  std::size_t values = 3 * width() + kForTheOutcome + static_cast<std::size_t>(parameter_count);
  for (const auto& [name, field] : fields_) values += field.shared || name == "x0" ? 0 : field.each;
  return values;
}

}  // namespace slackness::tools
