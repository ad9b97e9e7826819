#include "tools/cli/listings.hpp"

#include <iomanip>
#include <thread>

#include "host/engine/backend.hpp"
#include "slackness/solver.hpp"
#include "tools/models/built_in.hpp"

namespace slackness::tools {

void list_models(std::ostream& out) {
  const auto line = [&](const auto& name, const auto& size, const auto& starts, const auto& text) {
    out << std::left << std::setw(19) << name << std::right << std::setw(4) << size << std::setw(8)
        << starts << "  " << text << '\n';
  };
  line("model", "n", "starts", "summary");
  for (const models::BuiltIn& model : models::built_in_models())
    line(model.name, model.any_size ? "any" : std::to_string(model.size()), model.starts.size(),
         model.summary);
  out << "murty, tridiagonal and the random models take any size at the end of their names.\n";
}

void list_methods(std::ostream& out) {
  for (const MethodInfo& method : methods()) {
    out << std::left << std::setw(21) << method.name << ' ' << method.summary << '\n';
    for (const MethodKey& key : method.keys)
      out << "    " << std::setw(10) << key.name << ' ' << key.values << " (default "
          << key.default_value << ")\n";
  }
}

void print_info(std::ostream& out, const GpuLoader& load_gpu) {
  const Solver solver(affine_model(1), {.engine = Engine::cpu, .threads = 1});
  out << "CPU: " << to_string(solver.instruction_set()) << ", "
      << std::thread::hardware_concurrency() << " threads\n";
  try {
    const GpuInfo info = load_gpu()->info();
    for (const GpuDevice& device : info.devices)
      out << "GPU: " << device.name << ", compute capability " << device.compute_capability / 10
          << '.' << device.compute_capability % 10 << ", " << (device.memory_bytes >> 20U)
          << " MiB\n";
    if (!info.usable()) throw detail::GpuUnavailable(info.problem);
  } catch (const detail::GpuUnavailable& error) {
    out << "GPU: " << error.what() << '\n';
  }
}

}  // namespace slackness::tools
