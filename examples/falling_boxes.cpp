// Drops boxes of differing mass and friction on a slope, with warm starts and then with cold ones.
//
//   slackness-falling_boxes [cpu | reference | gpu | gpu-fused] [boxes] [file for where they end
//   up]
#include <chrono>
#include <cstdio>
#include <fstream>
#include <string>

#include "examples/boxes.hpp"

namespace {

slackness::Engine engine_named(const std::string& name) {
  using enum slackness::Engine;
  for (const auto engine : {cpu, reference, gpu, gpu_fused})
    if (to_string(engine) == name) return engine;
  throw std::invalid_argument("the engine is cpu, reference, gpu or gpu-fused, not " + name);
}

// Returns whether every problem was solved.
bool run(boxes::Simulation& simulation, bool warm) {
  double iterations = 0;
  std::size_t unsolved = 0;
  const auto start = std::chrono::steady_clock::now();
  for (int step = 0; step < boxes::kStepsOfTheDrop; ++step) {
    const slackness::Report report = simulation.step(warm);
    unsolved += report.problems() - report.solved();
    for (const slackness::Outcome& outcome : simulation.outcomes())
      iterations += outcome.iterations;
  }
  const std::chrono::duration<double, std::milli> elapsed =
      std::chrono::steady_clock::now() - start;
  std::printf("%s starts: %.2f iterations per problem, %zu unsolved, %.2f ms per whole step\n",
              warm ? "warm" : "cold",
              iterations / boxes::kStepsOfTheDrop / static_cast<double>(simulation.boxes.size()),
              unsolved, elapsed.count() / boxes::kStepsOfTheDrop);
  return unsolved == 0;
}

}  // namespace

int main(int argc, char** argv) try {
  const int count = argc > 2 ? std::stoi(argv[2]) : 4096;
  if (count < 1) throw std::invalid_argument("there must be at least one box");
  const auto worlds = static_cast<std::size_t>(count);
  const slackness::Options options{.engine = engine_named(argc > 1 ? argv[1] : "cpu"),
                                   .gpu_capacity = worlds};
  boxes::Simulation warm = boxes::drop_on_a_slope(worlds, options);
  boxes::Simulation cold = boxes::drop_on_a_slope(worlds, options);
  const bool solved = run(warm, true) && run(cold, false);

  if (argc > 3) {
    std::ofstream file(argv[3]);
    file << "slope,mu,mass,x,y\n";
    for (const boxes::Box& box : warm.boxes)
      file << boxes::kSlope << ',' << box.mu << ',' << box.mass << ',' << box.position.x() << ','
           << box.position.y() << '\n';
    if (!file.flush()) throw std::runtime_error(std::string(argv[3]) + " cannot be written");
  }
  return solved ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
