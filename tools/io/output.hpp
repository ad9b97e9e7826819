// A file that appears only when all of it is written. Until then it is ".NAME.partial".
#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "tools/io/file.hpp"

namespace slackness::io {

// Everything here throws FileError.
class OutputFile {
 public:
  // Creates the missing folders, and fails at once if the file cannot be written or is in use.
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  // Without a commit, removes what it made. Files that share a new folder must end in reverse.
  ~OutputFile();

  // What an interrupted run left. The first `append` drops it, except for what is adopted.
  Bytes left_over() const;
  void adopt(std::size_t length) { length_ = length; }

  void append(std::string_view bytes);
  // Waits for the disk.
  void sync();
  // Whether the partial file stays for a later run.
  void preserve(bool wanted) { preserved_ = wanted; }
  void commit();

  const std::filesystem::path& path() const { return path_; }

 private:
  [[noreturn]] void fail() const;
  void remove_folders() const;

  std::filesystem::path path_;
  std::filesystem::path partial_;
  std::vector<std::filesystem::path> created_;  // innermost first
  Descriptor file_;
  std::size_t length_ = 0;
  bool started_ = false;
  bool preserved_ = false;
};

// Creates, writes and commits.
void write_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace slackness::io
