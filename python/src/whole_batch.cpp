// Solves with an F that evaluates the whole batch in one call. Each problem in progress has a
// fiber, which pauses when it needs F; once all have paused, one call serves them all.
#include <sys/mman.h>
#include <ucontext.h>

#include <algorithm>
#include <array>
#include <deque>
#include <utility>

#include "python/src/bindings.hpp"
#include "slackness/solver.hpp"

namespace slackness::python {
namespace {

using Numbers = nb::ndarray<double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Given = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

class Fiber {
 public:
  explicit Fiber(std::function<void(Fiber&)> body)
      : body_(std::move(body)),
        stack_(mmap(nullptr, kStack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
    if (stack_ == MAP_FAILED) throw std::bad_alloc();
    getcontext(&own_);
    own_.uc_stack = {.ss_sp = stack_, .ss_flags = 0, .ss_size = kStack};
    own_.uc_link = &outer_;
    makecontext(&own_, enter, 0);
  }
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;

  // A paused body is unwound.
  ~Fiber() {
    unwinding_ = true;
    if (started_ && !ended_) swapcontext(&outer_, &own_);
    munmap(stack_, kStack);
  }

  // Returns whether the body has paused again, and passes on what it throws.
  bool resume() {
    if (ended_) return false;
    started_ = true;
    entering = this;
    swapcontext(&outer_, &own_);
    if (failure_) std::rethrow_exception(failure_);
    return !ended_;
  }

  void pause() {
    swapcontext(&own_, &outer_);
    if (unwinding_) throw Cancelled();
  }

 private:
  static constexpr std::size_t kStack = std::size_t{1} << 20U;
  static inline thread_local Fiber* entering = nullptr;

  static void enter() {
    Fiber& self = *entering;
    try {
      self.body_(self);
    } catch (...) {
      self.failure_ = std::current_exception();
    }
    self.ended_ = true;
  }

  std::function<void(Fiber&)> body_;
  void* stack_;
  ucontext_t own_{};
  ucontext_t outer_{};
  std::exception_ptr failure_;
  bool started_ = false;
  bool ended_ = false;
  bool unwinding_ = false;
};

// evaluate(False) gives F at `points`, and evaluate(True) its Jacobians if there are any. The
// bounds have one row, or a row for each problem.
void solve_whole_batch(const nb::callable& evaluate, const Numbers& points, const Given& lower,
                       const Given& upper, const Numbers& x, const Bytes& outcomes,
                       const nb::dict& given, bool has_jacobian) {
  constexpr std::size_t kMemory = std::size_t{1} << 28U;
  const std::size_t count = x.shape(0);
  const std::size_t n = x.shape(1);
  Options options = options_from(given);
  options.threads = 1;
  const auto row = [n](const auto& array, std::size_t problem) {
    return std::span(array.data() + (array.shape(0) == 1 ? 0 : problem * n), n);
  };

  std::array<Given, 2> values;
  std::array<bool, 2> wanted{};
  std::size_t next = 0;
  const auto work = [&](Fiber& fiber) {
    std::size_t problem = 0;
    const auto request = [&](std::size_t which) -> Callback {
      return [&, which](std::span<const double> point, std::span<const double>,
                        std::span<double> out) {
        std::ranges::copy(point, row(points, problem).begin());
        wanted[which] = true;
        fiber.pause();
        std::copy_n(values[which].data() + problem * out.size(), out.size(), out.begin());
      };
    };
    Solver solver(
        callback_model(request(0), static_cast<int>(n), 0, has_jacobian ? request(1) : Callback()),
        options);
    while (next < count) {
      problem = next++;
      solver.solve({.lower = row(lower, problem),
                    .upper = row(upper, problem),
                    .x = row(x, problem),
                    .outcomes = outcomes_in(outcomes).subspan(problem, 1)});
    }
  };
  std::deque<Fiber> fibers;
  const std::size_t most = std::max<std::size_t>(kMemory / ((1 << 16) + 64 * n * n), 1);
  while (fibers.size() < std::clamp<std::size_t>(count, 1, most)) fibers.emplace_back(work);

  const auto any_pauses = [&] {
    const ReleasedGil released;
    bool any = false;
    for (Fiber& fiber : fibers) any = fiber.resume() || any;
    return any;
  };
  while (any_pauses())
    for (const bool jacobians : {false, true})
      if (std::exchange(wanted[jacobians], false))
        values[jacobians] =
            nb::cast<Given>(surviving_shutdown([&] { return evaluate(jacobians); }));
}

}  // namespace

void bind_whole_batch(nb::module_& module) { module.def("solve_whole_batch", solve_whole_batch); }

}  // namespace slackness::python
