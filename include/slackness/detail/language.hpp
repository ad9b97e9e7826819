// Every public header reaches this before any code of ours, so an older standard gets one error.
#pragma once

#if __cplusplus < 202002L
#error "Slackness needs C++20: pass -std=c++20, or link the CMake target slackness::slackness"
#include <Slackness needs C++20>  // a missing file is the one error that ends a compilation
#endif
