#include "tools/io/output.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "host/system/system.hpp"
#include "tools/io/dataset.hpp"

namespace slackness::io {

namespace fs = std::filesystem;

OutputFile::OutputFile(fs::path path)
    : path_(std::move(path)),
      partial_(path_.parent_path() / fs::path(".").concat(path_.filename().string() + ".partial")) {
  std::error_code error;
  // Renaming would put a plain file in the place of a device or a link.
  const fs::file_status status = fs::symlink_status(path_, error);
  if (!path_.has_filename() || (fs::exists(status) && !fs::is_regular_file(status)))
    throw FileError(path_, "cannot be written: it is not a plain file");
  for (fs::path missing = path_.parent_path();
       missing.has_relative_path() && !fs::exists(fs::symlink_status(missing, error));
       missing = missing.parent_path())
    created_.push_back(missing);
  error.clear();
  if (!created_.empty()) fs::create_directories(path_.parent_path(), error);
  if (!error)
    file_ = Descriptor(
        open(partial_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0666));
  if (file_.get() < 0) {
    const std::string cause = error ? error.message() : last_error();
    remove_folders();
    throw FileError(path_, "cannot be written: " + cause);
  }
  // Some network file systems have no locks, and that is no reason to stop.
  if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw FileError(path_, "is already being written, by another run or another option");
  preserved_ = lseek(file_.get(), 0, SEEK_END) > 0;
}

OutputFile::~OutputFile() {
  if (preserved_) return;
  unlink(partial_.c_str());
  remove_folders();
}

void OutputFile::remove_folders() const {
  for (const fs::path& folder : created_) rmdir(folder.c_str());
}

void OutputFile::fail() const { throw FileError(path_, "cannot be written: " + last_error()); }

Bytes OutputFile::left_over() const { return map_file(file_.get(), partial_); }

void OutputFile::append(std::string_view bytes) {
  if (!started_) {
    if (ftruncate(file_.get(), static_cast<off_t>(length_)) != 0) fail();
    started_ = true;
    preserved_ = length_ > 0;
  }
  if (!file_.write(bytes)) fail();
}

void OutputFile::sync() {
  append("");
  if (!os::flush_to_disk(file_.get()) && errno != EINVAL) fail();
}

void OutputFile::commit() {
  if (std::rename(partial_.c_str(), path_.c_str()) != 0) fail();
  preserved_ = true;  // there is nothing left to remove
}

void write_file(const fs::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.append(bytes);
  file.sync();
  file.commit();
}

}  // namespace slackness::io
