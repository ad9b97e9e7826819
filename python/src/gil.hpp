// While the interpreter shuts down, it ends any other thread that asks for the GIL, by unwinding
// its stack. That would abort in the first frame that is noexcept, so such a thread sleeps instead.
#pragma once

#include <Python.h>
#include <unistd.h>

#include "host/system/system.hpp"

namespace slackness::python {

// For code that takes the GIL, or runs Python, which may give it up and take it again.
template <class Call>
auto surviving_shutdown(const Call& call) {
  try {
    return call();
  } catch (const os::ThreadExit&) {
    while (true) pause();
  }
}

class ReleasedGil {
 public:
  ReleasedGil() : state_(PyEval_SaveThread()) {}
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil() {
    surviving_shutdown([&] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_;
};

}  // namespace slackness::python
