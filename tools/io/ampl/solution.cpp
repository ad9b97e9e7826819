#include "tools/io/ampl/solution.hpp"

#include <sstream>

#include "tools/io/text.hpp"

namespace slackness::io::ampl {

std::string format_solution(const std::string& message, const Echo& echo,
                            std::span<const double> variables, int code) {
  std::ostringstream text;
  text << message << "\n\n";
  if (!echo.options.empty()) {
    text << "Options\n" << echo.options.size() + (echo.bound_tolerance ? 2 : 0) << '\n';
    for (const std::size_t option : echo.options) text << option << '\n';
    // An MCP has no dual values.
    text << echo.rows << "\n0\n" << variables.size() << '\n' << variables.size() << '\n';
    if (echo.bound_tolerance) text << to_text(*echo.bound_tolerance) << '\n';
  } else {  // the oldest form has no counts, and so needs every value
    for (std::size_t row = 0; row < echo.rows; ++row) text << "0\n";
  }
  for (const double value : variables) text << to_text(value) << '\n';
  text << "objno 0 " << code << '\n';
  return text.str();
}

Table parse_solution(std::string_view bytes) {
  Words words(bytes);
  while (words.next("the line 'Options' of a text .sol file") != "Options" ||
         !trim(words.rest_of_line()).empty())
    continue;
  std::size_t count = words.whole_number("the number of options", 0, 11);
  bool has_tolerance = false;
  for (std::size_t k = 0; k < count; ++k) {
    if (words.number("an option") != 3 || k != 1 || count < 4) continue;
    has_tolerance = true;
    count -= 2;
  }
  words.number("the number of rows");
  const std::size_t duals =
      words.whole_number("the number of dual values", 0, words.most_words_left());
  words.number("the number of variables");
  Table x{{words.whole_number("the number of values", 1, words.most_words_left())}, {}};
  for (std::size_t k = 0; k < duals + (has_tolerance ? 1 : 0); ++k) words.number("a dual value");
  while (x.values.size() < x.shape.front()) x.values.push_back(words.number("a variable's value"));
  return x;
}

}  // namespace slackness::io::ampl
