// Brings the files of a sweep into one order of variables.
#pragma once

#include <vector>

#include "tools/io/ampl/models.hpp"

namespace slackness::io::ampl {

// Into that of the first, by their names. Throws FileError if they differ, or if there are no names
// and the order is in doubt.
void match_variables(std::vector<ModelFile>& files);

}  // namespace slackness::io::ampl
