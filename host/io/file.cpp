#include "host/io/file.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <system_error>

#include "host/io/dataset.hpp"

namespace slackness::io {
namespace {

namespace fs = std::filesystem;

struct Close {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, Close>;

std::string last_error() { return std::generic_category().message(errno); }

// Renaming would put a plain file in the place of a device or a link.
std::string checked_name(const fs::path& path) {
  std::error_code ignored;
  const fs::file_status status = fs::symlink_status(path, ignored);
  if (!path.has_filename() || (fs::exists(status) && !fs::is_regular_file(status)))
    throw FileError(path, "cannot be written: it is not a plain file");
  return path.filename();
}

}  // namespace

std::string read_file(const fs::path& path) {
  const File file(std::fopen(path.c_str(), "rb"));
  if (!file) throw FileError(path, "cannot be read: " + last_error());
  std::string bytes;
  if (fs::is_regular_file(path)) bytes.reserve(fs::file_size(path));
  std::array<char, 1 << 16> block{};
  for (std::size_t count = block.size(); count == block.size();) {
    count = std::fread(block.data(), 1, block.size(), file.get());
    bytes.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw FileError(path, "cannot be read: " + last_error());
  return bytes;
}

OutputFolder::OutputFolder(fs::path folder) : folder_(std::move(folder)) {
  std::error_code error;
  for (fs::path missing = folder_;
       missing.has_relative_path() && !fs::exists(fs::symlink_status(missing, error));
       missing = missing.parent_path())
    created_.push_back(missing);
  fs::create_directories(folder_, error);
  std::string staging = folder_ / ".partial-XXXXXX";
  if (error || mkdtemp(staging.data()) == nullptr) {
    const std::string cause = error ? error.message() : last_error();
    clean_up();
    throw FileError(folder_, "cannot hold the results: " + cause);
  }
  staging_ = staging;
}

OutputFolder::~OutputFolder() { clean_up(); }

void OutputFolder::clean_up() noexcept {
  std::error_code ignored;
  if (!staging_.empty()) fs::remove_all(staging_, ignored);
  for (const fs::path& folder : created_) fs::remove(folder, ignored);
}

void OutputFolder::add(const std::string& name, std::string_view header, std::string_view body) {
  if (fs::is_directory(folder_ / name))
    throw FileError(folder_ / name, "cannot be written: it is a folder");
  File file(std::fopen((staging_ / name).c_str(), "wb"));
  const auto write = [&](std::string_view bytes) {
    return bytes.empty() || std::fwrite(bytes.data(), bytes.size(), 1, file.get()) == 1;
  };
  if (!file || !write(header) || !write(body) || std::fclose(file.release()) != 0)
    throw FileError(folder_ / name, "cannot be written: " + last_error());
  names_.push_back(name);
}

void OutputFolder::commit() {
  for (const std::string& name : names_) fs::rename(staging_ / name, folder_ / name);
  created_.clear();
}

OutputFile::OutputFile(const fs::path& path)
    : name_(checked_name(path)), folder_(path.has_parent_path() ? path.parent_path() : ".") {}

}  // namespace slackness::io
