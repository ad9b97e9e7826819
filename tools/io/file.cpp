#include "tools/io/file.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "host/system/system.hpp"
#include "tools/io/dataset.hpp"

namespace slackness::io {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const fs::path& path) {
  throw FileError(path, "cannot be read: " + last_error());
}

Bytes read_stream(int descriptor, const fs::path& path) {
  std::string bytes;
  std::array<char, 1 << 16> block{};
  while (const ssize_t count = read(descriptor, block.data(), block.size())) {
    if (count < 0) fail(path);
    bytes.append(block.data(), static_cast<std::size_t>(count));
    if (bytes.size() > kLargestTextFile) throw FileError(path, "gives more than 2 GiB");
  }
  return own(std::move(bytes));
}

}  // namespace

NamedCopy::NamedCopy(std::string_view bytes)
    : path_((std::filesystem::temp_directory_path() / "slackness-XXXXXX").string()) {
  const Descriptor file(mkstemp(path_.data()));
  if (file.get() >= 0 && file.write(bytes)) return;
  const std::string cause = last_error();
  if (file.get() >= 0) unlink(path_.c_str());
  throw std::invalid_argument("it cannot be copied to " + path_ + ": " + cause + "; set TMPDIR");
}

NamedCopy::~NamedCopy() { unlink(path_.c_str()); }

std::string last_error() { return std::generic_category().message(errno); }

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

bool Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::write(number_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return true;
}

Bytes own(std::string bytes) {
  const auto owner = std::make_shared<const std::string>(std::move(bytes));
  return {*owner, owner};
}

Bytes map_file(int descriptor, const fs::path& path) {
  struct stat status{};
  if (fstat(descriptor, &status) != 0) fail(path);
  if (S_ISCHR(status.st_mode) && isatty(descriptor) == 0) throw FileError(path, "is a device");
  if (!S_ISREG(status.st_mode) || status.st_size == 0) return read_stream(descriptor, path);
  const auto size = static_cast<std::size_t>(status.st_size);
  const std::shared_ptr<const void> start = os::map_to_read(descriptor, size);
  if (!start) fail(path);
  return {{static_cast<const char*>(start.get()), size}, start};
}

Bytes map_file(const fs::path& path) {
  const Descriptor file(os::open_to_read(path));
  if (file.get() < 0) fail(path);
  return map_file(file.get(), path);
}

std::string read_file(const fs::path& path) { return std::string(map_file(path).view); }

}  // namespace slackness::io
