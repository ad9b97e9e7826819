// What the command line asks for, and the batch that it names.
#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tools/job/run.hpp"
#include "tools/job/source.hpp"

namespace slackness::tools {

struct Request {
  std::vector<std::string> inputs;
  std::optional<std::string> model, starts;
  std::optional<std::string> out, csv, report, trace;
  std::vector<std::size_t> traced;
  std::optional<std::size_t> chunk;
  bool resume = false;
  bool json = false;
  bool vary_fixed = false;
  // PATH's habits, under -AMPL.
  bool log = false;
  std::optional<double> time_limit, major_iteration_limit;
  std::optional<FrictionLaw> law;
  io::TripletRows fclib_rows = io::TripletRows::unstated;
  RunSettings settings;

  std::set<std::string> given;                 // the flags on the command line
  std::vector<std::filesystem::path> files{};  // that the batch comes from, once it is open
};

// A saved problem's options go into the request, wherever the command line is silent.
Source open_source(Request& request, std::ostream& warnings);

// Equal for two requests only if they have the same results.
std::string fingerprint(const Request& request, const Source& source);

// Throws io::FileError if an output would replace part of the input.
void protect_input(const Request& request, const std::filesystem::path& output);

}  // namespace slackness::tools
