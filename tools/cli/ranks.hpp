// The processes that share a run. Every rank makes the same calls in the same order.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace slackness::tools {

// As it stands, a single process.
class Ranks {
 public:
  virtual ~Ranks() = default;

  virtual std::size_t rank() const { return 0; }
  virtual std::size_t size() const { return 1; }
  virtual std::size_t on_this_machine() const { return 1; }
  // Rank 0 gets every rank's message, and the others none.
  virtual std::vector<std::string> gather(std::string message) const;
  // Every rank gets rank 0's.
  virtual std::string broadcast(std::string message) const { return message; }

  bool leads() const { return rank() == 0; }

  // If the step throws on any rank, this throws on all, so that none is left waiting.
  void together(const std::function<void()>& step) const;
};

inline const Ranks kAlone;

}  // namespace slackness::tools
