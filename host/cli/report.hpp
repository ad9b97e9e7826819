// The page of --report: one HTML file with no script, that loads nothing.
#pragma once

#include <string>

#include "host/cli/request.hpp"
#include "host/cli/tally.hpp"

namespace slackness::cli {

std::string html_report(const Request& request, const Source& source, const Tally& tally);

}  // namespace slackness::cli
