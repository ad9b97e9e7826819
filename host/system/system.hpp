// All that differs between operating systems. Beyond this, the library is standard C++, and the
// programs and the Python package use POSIX.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>

#ifdef __GLIBCXX__
#include <cxxabi.h>
#endif

namespace slackness::os {

// What unwinds the stack of a thread that is made to exit. Only GNU's library throws anything.
#ifdef __GLIBCXX__
using ThreadExit = abi::__forced_unwind;
#else
struct ThreadExit {};
#endif

// Has `child` called in the child of every later fork, where there is such a thing.
void call_after_fork(void (*child)());

std::filesystem::path path_of_program();

// These three set errno where they fail.
int open_to_read(const std::filesystem::path& path);  // a descriptor, or -1
std::shared_ptr<const void> map_to_read(int descriptor, std::size_t size);
bool flush_to_disk(int descriptor);

// With GNU's C library, numbers in the names count as numbers: run2 comes before run10.
bool comes_before(const std::filesystem::path& path, const std::filesystem::path& other);

}  // namespace slackness::os
