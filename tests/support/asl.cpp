#include "tests/support/asl.hpp"

#include <memory>
#include <stdexcept>

// After the others, since it redefines printf, and much else.
#include <ampl-netlib-solvers/asl.h>

namespace slackness::testing {
namespace {

// Its macros need a variable named `asl`.
struct Oracle {
  ASL* asl = ASL_alloc(ASL_read_fg);

  Oracle(const std::string& file, bool for_writing) {
    FILE* const stream = jac0dim(file.c_str(), static_cast<fint>(file.size()));
    cvar = static_cast<int*>(M1zapalloc(sizeof(int) * static_cast<std::size_t>(n_con)));
    if ((for_writing ? fg_wread(stream, 0) : fg_read(stream, 0)) != 0)
      throw std::runtime_error("ASL cannot read " + file);
  }
  Oracle(const Oracle&) = delete;
  Oracle& operator=(const Oracle&) = delete;
  ~Oracle() { ASL_free(&asl); }
};

}  // namespace

AslValues evaluate_with_asl(const std::string& file, std::vector<double> variables) {
  const Oracle oracle(file, false);
  ASL* const asl = oracle.asl;
  AslValues values;
  for (int i = 0; i < n_con; ++i) {
    const bool equation = cvar[i] == 0 && LUrhs[2 * i] == LUrhs[2 * i + 1];
    values.rows.push_back(conival(i, variables.data(), nullptr) - (equation ? LUrhs[2 * i] : 0));
    congrd(i, variables.data(), values.gradients.emplace_back(variables.size()).data(), nullptr);
  }
  return values;
}

void write_binary_with_asl(const std::string& file, const std::string& target) {
  const Oracle oracle(file, true);
  ASL* const asl = oracle.asl;
  if (fg_write(target.c_str(), nullptr, ASL_write_binary) != 0)
    throw std::runtime_error("ASL cannot write " + target);
}

std::vector<double> read_solution_with_asl(const std::string& file) {
  const Oracle oracle(file, false);
  ASL* const asl = oracle.asl;
  double* x = nullptr;
  double* duals = nullptr;
  const std::unique_ptr<char, void (*)(void*)> message(read_soln(&x, &duals), free);
  const std::unique_ptr<double, void (*)(void*)> owned(x, free);
  return message && owned ? std::vector<double>(x, x + n_var) : std::vector<double>{};
}

}  // namespace slackness::testing
