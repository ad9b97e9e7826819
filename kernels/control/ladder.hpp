// Takes problems up a ladder of methods. Every engine runs this loop.
//
// An engine holds some problems, all selected at first, and has:
//
//   for_each_rung(visit)  calls visit(rung) on each rung in turn, until it returns false
//   run(rung, run)        makes an attempt on each selected problem
//   review(may_repeat)    decides what becomes of each of them
//   select(decision)      selects those for which this rung has decided that; false if there are
//   none conclude()            gives the selected problems their status
#pragma once

#include "kernels/control/input_check.hpp"
#include "kernels/control/ladder_policy.hpp"
#include "kernels/control/stopping_test.hpp"

namespace slackness::kernels {

// How a method is started and stopped.
struct Run {
  InputCheck input_check;
  StoppingTest stopping_test;
  int iterations;
};

template <class Engine>
struct Climb {
  // A rung goes on from an answer that narrowly failed verification, this often and aiming lower
  // by this factor. One more Newton step is mostly enough. After three, the aim is 1/512 of the
  // tolerance, and what is still missing is rounding that no further step removes.
  static constexpr int kRepeats = 3;
  static constexpr double kLowerAim = 0.125;

  Engine& engine;
  const Tolerance& tolerance;
  bool unfinished = true;

  SLACKNESS_EITHER_SIDE
  template <class Rung>
  SLACKNESS_HOST_DEVICE bool operator()(const Rung& rung) {
    Run run{{rung.origin, tolerance}, rung.stopping_test, rung.iterations};
    run.stopping_test.tolerance = tolerance;
    for (int repeat = 0;; ++repeat) {
      engine.run(rung, run);
      engine.review(repeat < kRepeats);
      if (!engine.select(Decision::repeat)) break;
      run.input_check.origin = {Origin::best};
      run.stopping_test.aim *= kLowerAim;
    }
    return unfinished = engine.select(Decision::climb);
  }
};

SLACKNESS_EITHER_SIDE
template <class Engine>
SLACKNESS_HOST_DEVICE void climb_ladder(Engine& engine, const Tolerance& tolerance) {
  Climb<Engine> climb{engine, tolerance};
  engine.for_each_rung(climb);
  if (climb.unfinished) engine.conclude();
}

}  // namespace slackness::kernels
