#include "host/system/system.hpp"

#include <fcntl.h>

#include <cerrno>
#include <cstring>

#ifdef _WIN32
#include <io.h>
#include <windows.h>
#else
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace slackness::os {

#ifdef _WIN32
void call_after_fork(void (* /*child*/)()) {}

std::filesystem::path path_of_program() {
  wchar_t path[32768];  // the longest that Windows has
  return {path, path + GetModuleFileNameW(nullptr, path, std::size(path))};
}

int open_to_read(const std::filesystem::path& path) {
  return _wopen(path.c_str(), _O_RDONLY | _O_BINARY | _O_NOINHERIT);
}

std::shared_ptr<const void> map_to_read(int descriptor, std::size_t size) {
  const HANDLE file = reinterpret_cast<HANDLE>(_get_osfhandle(descriptor));
  const HANDLE mapping = CreateFileMappingW(file, nullptr, PAGE_READONLY, 0, 0, nullptr);
  const void* const start = mapping ? MapViewOfFile(mapping, FILE_MAP_READ, 0, 0, size) : nullptr;
  if (mapping) CloseHandle(mapping);
  if (start) return {start, UnmapViewOfFile};
  errno = EIO;
  return nullptr;
}

bool flush_to_disk(int descriptor) { return _commit(descriptor) == 0; }
#else
void call_after_fork(void (*child)()) { pthread_atfork(nullptr, nullptr, child); }

// Linux has this link. Elsewhere there is no CUDA, which is all that asks.
std::filesystem::path path_of_program() { return std::filesystem::read_symlink("/proc/self/exe"); }

int open_to_read(const std::filesystem::path& path) {
  return open(path.c_str(), O_RDONLY | O_CLOEXEC);
}

std::shared_ptr<const void> map_to_read(int descriptor, std::size_t size) {
  void* const start = mmap(nullptr, size, PROT_READ, MAP_SHARED, descriptor, 0);
  if (start == MAP_FAILED) return nullptr;
  return std::shared_ptr<void>(start, [size](void* mapped) { munmap(mapped, size); });
}

bool flush_to_disk(int descriptor) {
#ifdef __linux__
  return fdatasync(descriptor) == 0;
#else
  return fsync(descriptor) == 0;
#endif
}
#endif

bool comes_before(const std::filesystem::path& path, const std::filesystem::path& other) {
#ifdef __GLIBC__
  return strverscmp(path.c_str(), other.c_str()) < 0;
#else
  return path < other;
#endif
}

}  // namespace slackness::os
