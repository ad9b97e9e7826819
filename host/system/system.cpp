#include "host/system/system.hpp"

#include <cstring>

#ifndef _WIN32
#include <pthread.h>
#include <unistd.h>
#endif

namespace slackness::os {

#ifdef _WIN32
void call_after_fork(void (* /*child*/)()) {}
#else
void call_after_fork(void (*child)()) { pthread_atfork(nullptr, nullptr, child); }

// Linux has this link. Elsewhere there is no CUDA, which is all that asks.
std::filesystem::path path_of_program() { return std::filesystem::read_symlink("/proc/self/exe"); }

bool flush_to_disk(int descriptor) {
#ifdef __linux__
  return fdatasync(descriptor) == 0;
#else
  return fsync(descriptor) == 0;
#endif
}

bool comes_before(const char* name, const char* other) {
#ifdef __GLIBC__
  return strverscmp(name, other) < 0;
#else
  return std::strcmp(name, other) < 0;
#endif
}
#endif

}  // namespace slackness::os
