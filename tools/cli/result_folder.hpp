// The .npy files of --out. They grow chunk by chunk under hidden names, and a journal says how much
// of them has reached the disk, so that a run can be resumed.
#pragma once

#include <deque>
#include <filesystem>
#include <functional>
#include <string>

#include "tools/io/output.hpp"
#include "tools/job/run.hpp"

namespace slackness::tools {

class ResultFolder {
 public:
  ResultFolder(const std::filesystem::path& folder, std::size_t count, std::size_t width,
               std::string fingerprint);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  ~ResultFolder();

  std::vector<std::filesystem::path> paths() const;
  bool holds_interrupted_run() const;

  // Takes over an interrupted run, if there is one, and passes its results on in chunks. Returns
  // the seconds that they took. Throws io::FileError if that run was another.
  double resume(std::size_t chunk, const std::function<void(const Result&)>& visit);

  void append(const Result& result);
  // Whatever is appended so far will survive a crash.
  void checkpoint(double seconds);
  void sync();
  void commit();

 private:
  std::string header_of(std::size_t column) const;
  std::size_t bytes_each(std::size_t column) const;

  std::filesystem::path journal_;
  std::size_t count_;
  std::size_t width_;
  std::string fingerprint_;
  std::deque<io::OutputFile> files_;
  std::size_t done_ = 0;
  bool started_ = false;
};

}  // namespace slackness::tools
