// The page of --report: one HTML file with no script, that loads nothing.
#pragma once

#include <string>

#include "tools/cli/request.hpp"
#include "tools/cli/summary.hpp"

namespace slackness::tools {

std::string html_report(const Request& request, const Source& source, const BatchSummary& summary);

}  // namespace slackness::tools
