#include "host/tape/compile.hpp"

namespace slackness::tape {
namespace {

using kernels::Instruction;

// Depth first, so that few values are alive at once. Results and operands are still nodes.
std::vector<Instruction> schedule(Graph& graph, std::span<const Output> outputs) {
  std::vector<int> roots;
  roots.reserve(outputs.size());
  for (const Output& output : outputs) roots.push_back(graph.node_of(output.value));
  std::vector<bool> done(static_cast<std::size_t>(graph.size()));
  std::vector<Instruction> code;
  for (std::size_t k = 0; k < roots.size(); ++k) {
    for (std::vector<int> waiting{roots[k]}; !waiting.empty();) {
      const int id = waiting.back();
      const Node& node = graph[id];
      // The operand that was made last comes first: in a long sum, it is the sum so far.
      int next = -1;
      for (int i = 0; i < kernels::operand_count(node.op); ++i) {
        const int operand = node.operands[static_cast<std::size_t>(i)];
        if (!done[static_cast<std::size_t>(operand)]) next = std::max(next, operand);
      }
      if (next >= 0) {
        waiting.push_back(next);
        continue;
      }
      waiting.pop_back();
      if (done[static_cast<std::size_t>(id)]) continue;
      done[static_cast<std::size_t>(id)] = true;
      code.push_back(
          {node.op, id, {node.operands[0], node.operands[1], node.operands[2]}, node.constant});
    }
    code.push_back({Op::output, outputs[k].number, {roots[k]}});
  }
  return code;
}

std::span<int> registers_read_by(Instruction& step) {
  return {step.operands,
          static_cast<std::size_t>(step.op == Op::output ? 1 : kernels::operand_count(step.op))};
}

// Going backwards, a value takes a register at its last use and frees it where it is computed.
int assign_registers(std::vector<Instruction>& code, int nodes) {
  std::vector<int> register_of(static_cast<std::size_t>(nodes), -1);
  std::vector<int> free;
  int count = 0;
  for (auto step = code.rbegin(); step != code.rend(); ++step) {
    if (step->op != Op::output) {
      step->result = register_of[static_cast<std::size_t>(step->result)];
      free.push_back(step->result);
    }
    for (int& operand : registers_read_by(*step)) {
      int& assigned = register_of[static_cast<std::size_t>(operand)];
      if (assigned < 0) {
        if (free.empty()) free.push_back(count++);
        assigned = free.back();
        free.pop_back();
      }
      operand = assigned;
    }
  }
  return count;
}

}  // namespace

Program compile(Graph& graph, std::span<const Output> outputs) {
  Program program{schedule(graph, outputs)};
  program.registers = assign_registers(program.code, graph.size());
  return program;
}

Program compile(Graph& graph, std::span<const Expr> values) {
  std::vector<Output> outputs;
  outputs.reserve(values.size());
  for (const Expr& value : values) outputs.push_back({static_cast<int>(outputs.size()), value});
  return compile(graph, outputs);
}

}  // namespace slackness::tape
