// A progress bar, shown only on a terminal.
#pragma once

#include <chrono>
#include <cstddef>
#include <ostream>

namespace slackness::tools {

class ProgressBar {
 public:
  // `done` problems were solved before this run.
  ProgressBar(std::ostream& errors, std::size_t total, std::size_t done);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void show(std::size_t done);

 private:
  std::ostream* terminal_;
  std::size_t total_;
  std::size_t done_before_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool shown_ = false;
};

}  // namespace slackness::tools
