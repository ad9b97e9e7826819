#include "tools/cli/result_folder.hpp"

#include <algorithm>
#include <csignal>
#include <cstring>
#include <sstream>

#include "tools/io/npy.hpp"

namespace slackness::tools {
namespace {

namespace fs = std::filesystem;

struct Column {
  const char* name;
  const char* type;
  std::size_t size;
  std::size_t offset = 0;  // in an Outcome
};

// solved.npy is the last to appear, so that where it is, the others are of the same run.
constexpr Column kColumns[] = {
    {"x.npy", "<f8", sizeof(double)},
    {"status.npy", "|u1", sizeof(Status), offsetof(Outcome, status)},
    {"residual.npy", "<f8", sizeof(double), offsetof(Outcome, residual)},
    {"iterations.npy", "<i4", sizeof(int), offsetof(Outcome, iterations)},
    {"evaluations.npy", "<i4", sizeof(int), offsetof(Outcome, evaluations)},
    {"solved.npy", "|b1", 1}};
constexpr std::size_t kX = 0;
constexpr std::size_t kSolved = std::size(kColumns) - 1;

std::string bytes_of(std::size_t column, const std::vector<Outcome>& outcomes) {
  std::string bytes;
  for (const Outcome& outcome : outcomes) {
    if (column == kSolved)
      bytes += static_cast<char>(outcome.status == Status::solved);
    else
      bytes.append(reinterpret_cast<const char*>(&outcome) + kColumns[column].offset,
                   kColumns[column].size);
  }
  return bytes;
}

// Ctrl-C and the like wait for as long as it lives.
class HeldSignals {
 public:
  HeldSignals() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

}  // namespace

ResultFolder::ResultFolder(const fs::path& folder, std::size_t count, std::size_t width,
                           std::string fingerprint)
    : journal_(folder / ".progress"),
      count_(count),
      width_(width),
      fingerprint_(std::move(fingerprint)) {
  for (const Column& column : kColumns) files_.emplace_back(folder / column.name);
}

ResultFolder::~ResultFolder() {
  while (!files_.empty()) files_.pop_back();
}

std::vector<fs::path> ResultFolder::paths() const {
  std::vector<fs::path> all;
  all.reserve(files_.size());
  for (const io::OutputFile& file : files_) all.push_back(file.path());
  return all;
}

bool ResultFolder::holds_interrupted_run() const { return fs::exists(journal_); }

std::string ResultFolder::header_of(std::size_t column) const {
  return io::npy_header(kColumns[column].type,
                        column == kX ? io::Shape{count_, width_} : io::Shape{count_});
}

std::size_t ResultFolder::bytes_each(std::size_t column) const {
  return kColumns[column].size * (column == kX ? width_ : 1);
}

double ResultFolder::resume(std::size_t chunk, const std::function<void(const Result&)>& visit) {
  if (!holds_interrupted_run()) return 0;
  const auto refusal = [&](const char* cause) {
    return io::FileError(journal_.parent_path(), std::string("cannot be resumed: ") + cause +
                                                     "; run without --resume to start again");
  };
  std::istringstream journal(io::read_file(journal_));
  std::string fingerprint;
  double seconds = 0;
  if (!(journal >> fingerprint >> done_ >> seconds)) throw refusal("its journal is damaged");
  if (fingerprint != fingerprint_ || done_ > count_)
    throw refusal("the input, the options or the program's version have changed");

  std::vector<io::Bytes> kept;
  for (std::size_t column = 0; column < files_.size(); ++column) {
    io::Bytes& bytes = kept.emplace_back(files_[column].left_over());
    const std::string header = header_of(column);
    const std::size_t length = header.size() + done_ * bytes_each(column);
    if (!bytes.view.starts_with(header) || bytes.view.size() < length)
      throw refusal("its partial files are damaged");
    bytes.view.remove_prefix(header.size());
    files_[column].adopt(length);
  }
  started_ = true;
  for (std::size_t first = 0; first < done_; first += chunk) {
    Result result;
    result.outcomes.resize(std::min(chunk, done_ - first));
    result.x.resize(result.outcomes.size() * width_);
    std::memcpy(result.x.data(), &kept[kX].view[first * bytes_each(kX)],
                result.x.size() * sizeof(double));
    for (std::size_t k = 0; k < result.outcomes.size(); ++k) {
      for (std::size_t column = kX + 1; column < kSolved; ++column)
        std::memcpy(reinterpret_cast<char*>(&result.outcomes[k]) + kColumns[column].offset,
                    &kept[column].view[(first + k) * bytes_each(column)], bytes_each(column));
      if (static_cast<int>(result.outcomes[k].status) >= kStatusCount)
        throw refusal("its partial files are damaged");
    }
    visit(result);
  }
  return seconds;
}

void ResultFolder::append(const Result& result) {
  if (!started_) fs::remove(journal_);
  for (std::size_t column = 0; column < files_.size(); ++column) {
    if (!started_) files_[column].append(header_of(column));
    if (column == kX)
      files_[column].append(
          {reinterpret_cast<const char*>(result.x.data()), result.x.size() * sizeof(double)});
    else
      files_[column].append(bytes_of(column, result.outcomes));
  }
  started_ = true;
  done_ += result.outcomes.size();
}

void ResultFolder::sync() {
  for (io::OutputFile& file : files_) file.sync();
}

void ResultFolder::checkpoint(double seconds) {
  sync();
  io::write_file(journal_,
                 fingerprint_ + ' ' + std::to_string(done_) + ' ' + std::to_string(seconds) + '\n');
  for (io::OutputFile& file : files_) file.preserve(true);
}

void ResultFolder::commit() {
  const HeldSignals held;
  fs::remove(journal_);
  fs::remove(files_.back().path());
  for (io::OutputFile& file : files_) file.commit();
}

}  // namespace slackness::tools
