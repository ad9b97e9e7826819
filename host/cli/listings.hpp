// `slackness models` and `slackness methods`.
#pragma once

#include <ostream>

namespace slackness::cli {

void list_models(std::ostream& out);
void list_methods(std::ostream& out);

}  // namespace slackness::cli
