#include "host/cpu/contact/contact_solver.hpp"

#include "host/engine/validate.hpp"

namespace slackness::detail {
namespace {

constexpr std::size_t kChunkProblems = 4096;

bool is_on_gpu(const Options& options) {
  return options.engine == Engine::gpu || options.engine == Engine::gpu_fused;
}

// What stays in the cache of each thread, or fills a GPU.
std::size_t chunk_entries(int n, const Options& options) {
  const int entries = is_on_gpu(options) ? 1 << 22 : (1 << 16) * host::team_size(options.threads);
  return static_cast<std::size_t>(std::max(entries, n * n * host::team_size(options.threads)));
}

// Such a problem keeps no iterates, so its history is its last point.
void record_end(const kernels::Tracer& tracer, std::size_t problem, const Outcome& outcome) {
  const int place = tracer.count == 0 ? -1 : tracer.place_of(problem);
  if (place < 0 || outcome.status == Status::invalid_data) return;
  tracer.lengths[place] = 1;
  *tracer.history(place) = {.iteration = outcome.iterations,
                            .evaluations = outcome.evaluations,
                            .residual = outcome.residual,
                            .merit = outcome.residual * outcome.residual / 2};
}

}  // namespace

template <class Real>
ContactSolver<Real>::ContactSolver(const ModelData<Real>& model, host::Plan plan,
                                   const Options& options)
    : plan_(std::move(plan)),
      options_(options),
      most_entries_(chunk_entries(model.size, options)),
      team_(options.threads) {
  if (model.law != FrictionLaw::coulomb) require_plain("this friction law needs");
  if (is_on_gpu(options) && !options.trace.problems.empty())
    throw std::invalid_argument("a contact_model records histories only on the CPU");
  const bool reference = options.engine == Engine::reference;
  const auto code = host::choose_vector_code<double>(
      reference || is_on_gpu(options) ? InstructionSet::automatic : options.instruction_set);
  for (int thread = 0; thread < team_.size(); ++thread)
    solvers_.emplace_back(host::WorldCapacity::of(model), plan_, code, reference);
  for (Real** values : {&chunk_.m, &chunk_.q, &chunk_.mu, &chunk_.lower, &chunk_.upper, &chunk_.x})
    *values = arena_.take<Real>(most_entries_);
  chunk_.places = chunk_.packed = std::vector<kernels::Place>(kChunkProblems + 1);
  chunk_.offsets = chunk_.contacts = std::vector<int>(kChunkProblems + 1);
  chunk_.outcomes = chunk_.inner_outcomes = std::vector<Outcome>(kChunkProblems);
}

template <class Real>
void ContactSolver<Real>::require_plain(const char* what) const {
  if (is_on_gpu(options_))
    throw std::invalid_argument(std::string(what) + " the engine cpu or reference");
  if (options_.method != "auto" || options_.least_norm)
    throw std::invalid_argument(std::string(what) + " the method auto, without least-norm");
}

template <class Real>
bool ContactSolver<Real>::is_condensed(const host::ContactCall<Real>& call,
                                       const kernels::Shape& shape) const {
  const bool is_default = options_.engine == Engine::automatic || options_.engine == Engine::cpu;
  return call.is_plain() &&
         (shape.contacts() <= host::kFewContacts || !is_default || call.inputs.tracer.count > 0);
}

template <class Real>
void ContactSolver<Real>::fill_chunk(const host::ContactCall<Real>& call, kernels::Place& next) {
  chunk_.first = next.problem;
  kernels::Place packed;
  for (; packed.problem < kChunkProblems && next.problem < call.inputs.count; call.advance(next)) {
    kernels::Shape shape = call.layout.shape_of(next.problem, call.inputs);
    if (!is_condensed(call, shape)) shape = {};
    if (packed.entry + static_cast<std::size_t>(shape.matrix_size()) > most_entries_) break;
    chunk_.places[packed.problem] = next;
    chunk_.packed[packed.problem] = packed;
    chunk_.contacts[packed.problem] = shape.contacts();
    host::Layout::advance(packed, shape);
    chunk_.offsets[packed.problem] = static_cast<int>(packed.row);
  }
  chunk_.count = packed.problem;
}

// With no kinds, each row keeps its place. Bad data get a q that the engine refuses.
template <class Real>
void ContactSolver<Real>::condense(host::World& world, const host::WorldView<Real>& view,
                                   const kernels::Place& place) {
  const bool valid = world.load(view);
  const host::WorldRows& rows = world.rows();
  const int n = view.n;
  Real* const m = chunk_.m + place.entry;
  std::fill_n(m, n * n, 0);
  std::copy_n(view.mu, view.contacts, chunk_.mu + place.parameter);
  std::copy_n(rows.q, n, chunk_.q + place.row);
  std::copy_n(rows.x, n, chunk_.x + place.row);
  std::copy_n(rows.lower, n, chunk_.lower + place.row);
  std::copy_n(rows.upper, n, chunk_.upper + place.row);
  if (!valid) {
    chunk_.q[place.row] = NAN;
    return;
  }
  world.matrix().for_each([&](int a, int b, const host::Triple& block) {
    for (int i = 3 * a; i < std::min(3 * a + 3, n); ++i)
      for (int j = 3 * b; j < std::min(3 * b + 3, n); ++j)
        m[i * n + j] = static_cast<Real>(block.rows[i - 3 * a][j - 3 * b]);
  });
}

template <class Real>
void ContactSolver<Real>::solve_condensed(const host::ContactCall<Real>& call,
                                          Backend<Real>& dense) {
  kernels::Inputs<Real> in = call.inputs;
  const auto n = static_cast<std::size_t>(in.n);
  in.count = chunk_.count;
  in.first = chunk_.first;
  in.m = {chunk_.m, n * n};
  in.column_major = false;
  in.q = {chunk_.q, n};
  if (in.contacts() > 0) in.params = {chunk_.mu, static_cast<std::size_t>(in.contacts())};
  if (in.lower.data != nullptr) in.lower = {chunk_.lower, n};
  if (in.upper.data != nullptr) in.upper = {chunk_.upper, n};
  in.x = chunk_.x;
  in.outcomes = chunk_.inner_outcomes.data();
  in.cold = nullptr;
  dense.solve({in,
               {{},
                std::span(chunk_.offsets).first(in.count + 1),
                std::span(chunk_.contacts).first(in.count)}});
}

// Calls visit(solver, view, k) for each problem of the chunk.
template <class Real>
template <class Visit>
void ContactSolver<Real>::share(const host::ContactCall<Real>& call, const Visit& visit) {
  // Waking a thread takes microseconds, so it needs at least that much work.
  const auto least = static_cast<std::size_t>(1 + 64 / call.inputs.n);
  team_.share(
      chunk_.count, least, 4 * least, [&](int thread, std::size_t first, std::size_t count) {
        host::stop_if(plan_.cancel);
        for (std::size_t k = first; k < first + count; ++k)
          visit(solvers_[static_cast<std::size_t>(thread)], call.view_at(chunk_.places[k]), k);
      });
}

template <class Real>
Report ContactSolver<Real>::solve(const host::ContactCall<Real>& call, Backend<Real>& dense) {
  if (call.kinds.data != nullptr) require_plain("kinds need");
  host::require_lower_bounds_only(call, plan_.bounds_refusal);
  const auto is_packed = [&](std::size_t k) { return chunk_.offsets[k + 1] > chunk_.offsets[k]; };
  Report report;
  for (kernels::Place next; next.problem < call.inputs.count;) {
    fill_chunk(call, next);
    share(call, [&](host::WorldSolver& solver, const host::WorldView<Real>& view, std::size_t k) {
      if (is_packed(k)) return condense(solver.world(), view, chunk_.packed[k]);
      if (call.law == FrictionLaw::convex)
        solver.look_ahead(k + 1 < chunk_.count ? call.view_at(chunk_.places[k + 1])
                                               : host::WorldView<Real>{});
      chunk_.outcomes[k] = solver.solve(view);
      solver.world().rows().store(view);
      record_end(call.inputs.tracer, chunk_.first + k, chunk_.outcomes[k]);
    });
    if (chunk_.offsets[chunk_.count] > 0) {
      solve_condensed(call, dense);
      share(call, [&](host::WorldSolver& solver, const host::WorldView<Real>& view, std::size_t k) {
        if (!is_packed(k)) return;
        chunk_.outcomes[k] =
            solver.recheck(view, chunk_.x + chunk_.packed[k].row, chunk_.inner_outcomes[k]);
        solver.world().rows().store(view);
      });
    }
    for (std::size_t k = 0; k < chunk_.count; ++k) {
      report.add(chunk_.outcomes[k]);
      if (call.inputs.outcomes != nullptr)
        call.inputs.outcomes[chunk_.first + k] = chunk_.outcomes[k];
    }
  }
  return report;
}

template class ContactSolver<double>;
template class ContactSolver<float>;

}  // namespace slackness::detail
