// Every parser that we wrote, as a function of bytes. FCLIB files are parsed by HDF5.
#pragma once

#include <algorithm>

#include "host/api/saved_format.hpp"
#include "tools/io/ampl/models.hpp"
#include "tools/io/ampl/solution.hpp"
#include "tools/io/archive.hpp"
#include "tools/io/csv.hpp"
#include "tools/io/matlab.hpp"
#include "tools/io/matrix_market.hpp"
#include "tools/io/npy.hpp"
#include "tools/io/scipy_sparse.hpp"
#include "tools/io/siconos.hpp"

namespace slackness::testing {

struct Parser {
  const char* name;
  void (*parse)(std::string_view bytes);
};

// A sparse table may be far larger than its file.
inline void read_both_ends(const io::Table& table) {
  const std::size_t count = io::count_values(table.shape);
  std::vector<double> values(std::min<std::size_t>(count, 256));
  table.read(0, values);
  table.read(count - values.size(), values);
}

inline void use_model(std::string_view bytes) {
  const io::ampl::Models models({{"fuzz.nl", io::ampl::parse_nl(bytes)}});
  std::vector<double> unknowns(static_cast<std::size_t>(models.tape()->size));
  std::vector<double> variables = models.arrays(false).at("x0").values;
  models.to_unknowns(variables, unknowns);
  models.confine(0, unknowns);
  models.to_variables(0, unknowns, variables);
}

// An archive's checksums would stop most changes. So members may also follow each other, each after
// a line with @ and its name.
inline std::vector<io::Member> members_in(std::string_view bytes) {
  if (io::is_archive(bytes)) return io::list_archive("fuzz.npz", {bytes});
  std::vector<io::Member> members;
  for (std::size_t at = 0, line = 0; (line = bytes.find('\n', at)) != std::string_view::npos;) {
    const std::string_view name = bytes.substr(at, line - at).substr(at < line ? 1 : 0);
    at = std::min(bytes.find("\n@", line + 1), bytes.size());
    const std::string_view content = bytes.substr(line + 1, at++ - line - 1);
    members.push_back({name, [content] { return io::own(std::string(content)); }});
  }
  return members;
}

inline constexpr Parser kParsers[] = {
    {"npy", [](std::string_view bytes) { read_both_ends(io::view_npy({bytes})); }},
    {"npz",
     [](std::string_view bytes) {
       for (const io::Member& member : io::list_archive("fuzz.npz", {bytes}))
         read_both_ends(io::view_npy(member.load()));
     }},
    {"sparse",
     [](std::string_view bytes) { read_both_ends(io::parse_scipy_sparse(members_in(bytes))); }},
    {"csv",
     [](std::string_view bytes) {
       for (const io::Reading& reading : io::parse_csv(bytes)) read_both_ends(reading.table);
     }},
    {"mat",
     [](std::string_view bytes) {
       for (const auto& [name, table] : io::parse_matlab(bytes, [](auto&&...) { return true; }))
         read_both_ends(table);
     }},
    {"mtx", [](std::string_view bytes) { read_both_ends(io::parse_matrix_market(bytes)); }},
    {"siconos",
     [](std::string_view bytes) {
       for (const auto& [name, table] : io::parse_siconos(bytes)) read_both_ends(table);
     }},
    {"saved",
     [](std::string_view bytes) { host::parse_saved_problem("fuzz", std::string(bytes)); }},
    {"nl", use_model},
    {"sol", [](std::string_view bytes) { read_both_ends(io::ampl::parse_solution(bytes)); }}};

// Any other exception is a fault, and passes through.
inline bool accepts(const Parser& parser, std::string_view bytes) {
  try {
    parser.parse(bytes);
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace slackness::testing
