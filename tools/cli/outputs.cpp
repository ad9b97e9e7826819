#include "tools/cli/outputs.hpp"

#include <utility>

#include "tools/cli/report.hpp"
#include "tools/cli/results.hpp"

namespace slackness::tools {

Outputs::Outputs(const Request& request, const Source& source, std::size_t chunk, std::ostream& out,
                 std::ostream& warnings)
    : request_(request), source_(source), out_(out) {
  if ((request.csv == "-") + (request.trace == "-") + (request.report == "-") + request.json > 1)
    throw std::invalid_argument(
        "only one of --json, --csv -, --report - and --trace - can have the output; name a file");
  if (request.out) {
    folder_.emplace(*request.out, source.count, source.width(), fingerprint(request, source));
    // Starts are no loss when their solutions replace them.
    for (const auto& path : folder_->paths())
      if (path.filename() != "x.npy") protect_input(request, path);
  }
  open(csv_, request.csv);
  open(report_, request.report);
  open(trace_, request.trace);
  summary_.counts_histograms = request.report.has_value();
  if (request.resume)
    summary_.seconds =
        folder_->resume(chunk, [&](const Result& earlier) { take_note_of(earlier); });
  else if (folder_ && folder_->holds_interrupted_run())
    warnings << "slackness: starting again; --resume would have continued the interrupted run\n";
}

void Outputs::open(std::optional<io::OutputFile>& file,
                   const std::optional<std::string>& path) const {
  if (!path || path == "-") return;
  protect_input(request_, *path);
  file.emplace(*path);
}

void Outputs::write(std::optional<io::OutputFile>& file, std::string_view text) {
  if (file)
    file->append(text);
  else
    out_ << text;
}

void Outputs::take_note_of(const Result& chunk) {
  if (request_.csv) {
    if (!std::exchange(has_csv_header_, true)) write(csv_, csv_header(source_));
    write(csv_, csv_rows(source_, summary_.report.problems(), chunk));
  }
  summary_.add(chunk);
}

void Outputs::add(const Result& chunk) {
  if (folder_) folder_->append(chunk);
  take_note_of(chunk);
}

void Outputs::end_round(double seconds) {
  // Waiting for the disk after every small chunk would take longer than solving it.
  constexpr std::chrono::milliseconds kBetweenCheckpoints(200);
  summary_.seconds += seconds;
  if (!folder_ || summary_.report.problems() == source_.count) return;
  if (last_checkpoint_ &&
      std::chrono::steady_clock::now() - *last_checkpoint_ < kBetweenCheckpoints)
    return;
  folder_->checkpoint(summary_.seconds);
  last_checkpoint_ = std::chrono::steady_clock::now();
}

void Outputs::commit(const std::string& trace) {
  if (request_.report) write(report_, html_report(request_, source_, summary_));
  if (request_.trace) write(trace_, trace);
  // All of it reaches the disk before any of it replaces an earlier result.
  const std::initializer_list<std::optional<io::OutputFile>*> files{&csv_, &report_, &trace_};
  if (folder_) folder_->sync();
  for (auto* const file : files)
    if (*file) (*file)->sync();
  if (folder_) folder_->commit();
  for (auto* const file : files)
    if (*file) (*file)->commit();
}

}  // namespace slackness::tools
