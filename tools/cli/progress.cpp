#include "tools/cli/progress.hpp"

#include <unistd.h>

#include <cmath>
#include <iostream>
#include <string>

namespace slackness::tools {
namespace {

constexpr const char* kClearLine = "\r\x1B[K";

std::string roughly(double seconds) {
  if (seconds < 100) return std::to_string(std::lround(std::ceil(seconds))) + " s";
  return seconds < 6000 ? std::to_string(std::lround(seconds / 60)) + " min"
                        : std::to_string(std::lround(seconds / 3600)) + " h";
}

}  // namespace

ProgressBar::ProgressBar(std::ostream& errors, std::size_t total, std::size_t done)
    : terminal_(&errors == &std::cerr && isatty(STDERR_FILENO) == 1 ? &errors : nullptr),
      total_(total),
      done_before_(done) {}

ProgressBar::~ProgressBar() {
  if (shown_) *terminal_ << kClearLine << std::flush;
}

void ProgressBar::show(std::size_t done) {
  constexpr std::size_t kWidth = 25;
  if (terminal_ == nullptr || done >= total_) return;
  const std::size_t filled = kWidth * done / total_;
  std::string line = '[' + std::string(filled, '#') + std::string(kWidth - filled, '.') + "] " +
                     std::to_string(100 * done / total_) + "%, " + std::to_string(done) + " of " +
                     std::to_string(total_);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  if (done > done_before_)
    line += ", " +
            roughly(elapsed.count() * static_cast<double>(total_ - done) /
                    static_cast<double>(done - done_before_)) +
            " left";
  *terminal_ << kClearLine + line << std::flush;
  shown_ = true;
}

}  // namespace slackness::tools
