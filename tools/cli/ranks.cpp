#include "tools/cli/ranks.hpp"

#include <exception>
#include <stdexcept>

namespace slackness::tools {

std::vector<std::string> Ranks::gather(std::string message) const {
  std::vector<std::string> messages;
  messages.push_back(std::move(message));
  return messages;
}

void Ranks::together(const std::function<void()>& step) const {
  std::exception_ptr own;
  std::string failure;
  try {
    step();
  } catch (const std::exception& error) {
    own = std::current_exception();
    failure = "rank " + std::to_string(rank()) + ": " + error.what();
  }
  std::string first;
  for (std::string& message : gather(failure))
    if (first.empty()) first = std::move(message);
  first = broadcast(first);
  if (own) std::rethrow_exception(own);
  if (!first.empty()) throw std::runtime_error(first);
}

}  // namespace slackness::tools
