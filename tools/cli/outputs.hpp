// Everything that a run writes. Nothing appears before `commit`, except what is printed.
#pragma once

#include <chrono>
#include <optional>
#include <ostream>

#include "tools/cli/request.hpp"
#include "tools/cli/result_folder.hpp"
#include "tools/cli/summary.hpp"

namespace slackness::tools {

class Outputs {
 public:
  // Fails at once if a file cannot be written, and resumes if the request says so.
  Outputs(const Request& request, const Source& source, std::size_t chunk, std::ostream& out,
          std::ostream& warnings);

  const BatchSummary& summary() const { return summary_; }

  // Chunks come in order.
  void add(const Result& chunk);
  // After the chunks that were solved side by side, in this many seconds.
  void end_round(double seconds);
  void commit(const std::string& trace);

 private:
  void open(std::optional<io::OutputFile>& file, const std::optional<std::string>& path) const;
  void write(std::optional<io::OutputFile>& file, std::string_view text);
  void take_note_of(const Result& chunk);

  const Request& request_;
  const Source& source_;
  std::ostream& out_;
  BatchSummary summary_;
  std::optional<ResultFolder> folder_;
  std::optional<io::OutputFile> csv_, report_, trace_;
  bool has_csv_header_ = false;
  std::optional<std::chrono::steady_clock::time_point> last_checkpoint_;
};

}  // namespace slackness::tools
