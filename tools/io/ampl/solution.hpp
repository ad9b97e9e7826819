// AMPL's .sol file, in text.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "tools/io/ampl/nl_file.hpp"
#include "tools/io/dataset.hpp"

namespace slackness::io::ampl {

// `message` has no empty line, and `code` is AMPL's solve_result_num.
std::string format_solution(const std::string& message, const Echo& echo,
                            std::span<const double> variables, int code);

// The variables' values, from any solver. Throws std::invalid_argument.
Table parse_solution(std::string_view bytes);

}  // namespace slackness::io::ampl
