// The three forms of a result: a summary for people, JSON, and .npy files.
#pragma once

#include <ostream>

#include "host/cli/run.hpp"
#include "host/io/file.hpp"

namespace slackness::cli {

void print_summary(std::ostream& out, const Job& job, const RunSettings& settings,
                   const Result& result);
void print_json(std::ostream& out, const Job& job, const RunSettings& settings,
                const Result& result);
void write_arrays(io::OutputFolder& folder, const Job& job, const Result& result);

// A header, and a line for each iterate of each traced problem.
std::string trace_csv(const Result& result);

}  // namespace slackness::cli
