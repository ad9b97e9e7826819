// The libFuzzer target for the parser that the variable PARSER names. `./dev fuzz` runs each.
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/parsers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace slackness::testing;
  static const char* const name = std::getenv("PARSER");
  static const Parser* const parser =
      std::ranges::find(kParsers, std::string_view(name == nullptr ? "" : name), &Parser::name);
  if (parser == std::end(kParsers)) std::abort();
  accepts(*parser, {reinterpret_cast<const char*>(data), size});
  return 0;
}
