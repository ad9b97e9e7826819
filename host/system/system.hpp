// All that differs between operating systems. Beyond this, the library is standard C++, and the
// programs and the Python package use POSIX.
#pragma once

#include <filesystem>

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

// The rest is for the programs, which are not built for Windows.

std::filesystem::path path_of_program();

// False, with errno set, if it fails.
bool flush_to_disk(int descriptor);

// With GNU's C library, numbers in the names count as numbers: run2 comes before run10.
bool comes_before(const char* name, const char* other);

}  // namespace slackness::os
