// Whole files in, and a set of files out that appears only when all of it is written.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace slackness::io {

std::string read_file(const std::filesystem::path& path);

class OutputFolder {
 public:
  // Creates the folder, and fails at once if it cannot be written.
  explicit OutputFolder(std::filesystem::path folder);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  // Without a commit, leaves everything as it was found.
  ~OutputFolder();

  void add(const std::string& name, std::string_view header, std::string_view body);
  void commit();

 private:
  void clean_up() noexcept;

  std::filesystem::path folder_;
  std::filesystem::path staging_;
  std::vector<std::filesystem::path> created_;  // innermost first
  std::vector<std::string> names_;
};

// The same for a single file.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);

  void write(std::string_view bytes) { folder_.add(name_, "", bytes); }
  void commit() { folder_.commit(); }

 private:
  std::string name_;
  OutputFolder folder_;
};

}  // namespace slackness::io
