#include <charconv>
#include <cstring>
#include <deque>
#include <unordered_map>

#include "tests/emulator/lexer.hpp"
#include "tests/emulator/ptx.hpp"

namespace emulator {
namespace {

using Names = std::unordered_map<std::string_view, Operand>;

// A float is written as 0f or 0d and its bits.
std::uint64_t parse_number(std::string_view token) {
  const bool hexadecimal =
      token.size() > 2 && token[0] == '0' && std::strchr("xfdFD", token[1]) != nullptr;
  if (hexadecimal) token.remove_prefix(2);
  std::uint64_t value = 0;
  if (std::from_chars(token.begin(), token.end(), value, hexadecimal ? 16 : 10).ec != std::errc())
    Lexer::refuse(token);
  return value;
}

struct Declaration {
  std::string_view name;
  std::size_t element = 1;
  std::size_t alignment = 1;
  std::size_t size = 0;  // 0 for an array without a length

  // Reads, say, ".align 8 .b8 name[16]".
  explicit Declaration(Lexer& lexer) {
    for (name = lexer.next(); name.starts_with('.'); name = lexer.next()) {
      if (name == ".align")
        alignment = parse_number(lexer.next());
      else if (std::isdigit(name.back()) != 0)
        element = parse_number(name.substr(2)) / 8;
    }
    alignment = std::max(alignment, element);
    size = element;
    if (!lexer.accept("[")) return;
    size *= lexer.peek() == "]" ? 0 : parse_number(lexer.next());
    lexer.expect("]");
  }

  Variable place_after(std::size_t& used) const {
    const Variable variable{(used + alignment - 1) / alignment * alignment, size};
    used = variable.offset + size;
    return variable;
  }
};

class FunctionParser {
 public:
  FunctionParser(Lexer& lexer, Module& module, Names globals)
      : lexer_(lexer), module_(module), names_(std::move(globals)) {
    for (const std::string_view name : kSpecialRegisters) operand_named(name);
  }

  void parse(bool is_kernel) {
    function_.is_kernel = is_kernel;
    function_.module = &module_;
    function_.has_result = parse_parameters();
    function_.name = lexer_.next();
    parse_parameters();
    while (lexer_.peek().starts_with('.')) {
      const std::string_view directive = lexer_.next();
      if (directive == ".maxntid")
        function_.max_threads = static_cast<unsigned>(parse_number(lexer_.next()));
      lexer_.skip_past('\n');
    }
    if (lexer_.accept(";")) return;
    lexer_.expect("{");
    for (scopes_.emplace_back(); !scopes_.empty();) {
      const std::string_view token = lexer_.next();
      if (token == "{")
        scopes_.emplace_back();
      else if (token == "}")
        leave_scope();
      else
        parse_statement(token);
    }
    for (const auto& [index, label] : branches_) function_.code[index].target = labels_.at(label);
    Function& stored = module_.functions[function_.name];
    stored = std::move(function_);
  }

 private:
  bool parse_parameters() {
    if (!lexer_.accept("(")) return false;
    while (!lexer_.accept(")")) {
      function_.parameters.push_back(declare_in_frame());
      lexer_.accept(",");
    }
    return true;
  }

  Variable declare_in_frame() {
    const Declaration declaration(lexer_);
    const Variable variable = declaration.place_after(function_.frame_bytes);
    names_[declaration.name] = {kFrameRegister, variable.offset};
    return variables_[declaration.name] = variable;
  }

  // Inline assembly may reuse the name of a register outside it.
  void declare_register(std::string_view name) {
    scopes_.back().emplace_back(name, names_.extract(name));
    operand_named(name);
  }

  void leave_scope() {
    for (auto& [name, hidden] : scopes_.back()) {
      names_.erase(name);
      if (hidden) names_.insert(std::move(hidden));
    }
    scopes_.pop_back();
  }

  void parse_statement(std::string_view token) {
    if (token == ".loc") {
      // Where a one-line helper was inlined says more than where it was written.
      const std::string_view line = lexer_.skip_past('\n');
      const std::size_t inlined = line.find("inlined_at");
      Lexer position(inlined == std::string_view::npos ? line : line.substr(inlined + 10));
      file_ = static_cast<int>(parse_number(position.next()));
      line_ = static_cast<int>(parse_number(position.next()));
    } else if (token == ".reg") {
      // Numbered registers come into being when they are first used.
      for (token = lexer_.next(); token != ";"; token = lexer_.next())
        if (token[0] == '%' || std::isalpha(token[0]) != 0) declare_register(token);
    } else if (token == ".pragma") {
      lexer_.skip_past(';');
    } else if (token == ".param" || token == ".local") {
      declare_in_frame();
      lexer_.expect(";");
    } else if (token == ".shared") {
      const Declaration declaration(lexer_);
      names_[declaration.name] = {0, declaration.place_after(function_.shared_bytes).offset};
      lexer_.expect(";");
    } else if (lexer_.accept(":")) {
      if (!labels_.emplace(token, function_.code.size()).second) Lexer::refuse(token);
    } else {
      function_.code.push_back(parse_instruction(token));
    }
  }

  Instruction parse_instruction(std::string_view token) {
    Instruction instruction;
    instruction.file = file_;
    instruction.line = line_;
    if (token == "@") {
      instruction.runs_if = !lexer_.accept("!");
      instruction.guard = operand_named(lexer_.next()).index;
      token = lexer_.next();
    }
    Opcode opcode;
    for (Lexer parts(token); !parts.peek().empty();) opcode.parts.push_back(parts.skip_past('.'));
    if (opcode.parts.empty()) Lexer::refuse("the end of the text");
    opcode.braces_first = lexer_.peek() == "{";
    if (opcode.name() == "bra")
      branches_.emplace_back(function_.code.size(), Lexer(lexer_.skip_past(';')).next());
    else if (opcode.name() == "call")
      parse_call(instruction);
    else
      parse_operands(instruction);
    opcode.operand_count = instruction.operands.size();

    if (opcode.has("global") || opcode.has("const")) instruction.space = Space::global;
    if (opcode.has("shared")) instruction.space = Space::shared;
    if (opcode.has("local") || opcode.has("param")) instruction.space = Space::local;
    for (const auto decode : {decode_arithmetic, decode_conversion, decode_memory, decode_control})
      if (instruction.run == nullptr) instruction.run = decode(opcode);
    if (instruction.run == nullptr) Lexer::refuse(token);
    return instruction;
  }

  void parse_call(Instruction& instruction) {
    for (std::string_view token = lexer_.next(); token != ";"; token = lexer_.next()) {
      if (variables_.contains(token))
        instruction.arguments.push_back(variables_[token]);
      else if (token.size() > 1)
        instruction.callee = &module_.functions[std::string(token)];
    }
  }

  void parse_operands(Instruction& instruction) {
    for (std::string_view token = lexer_.next(); token != ";"; token = lexer_.next()) {
      if (token.empty() || token == "!") Lexer::refuse("an operand '" + std::string(token) + "'");
      if (token.size() == 1 && std::strchr(",{}[]|", token[0]) != nullptr) continue;
      if (token == "+")
        instruction.operands.back().offset += operand_at(lexer_.next()).offset;
      else
        instruction.operands.push_back(operand_at(token));
    }
  }

  Operand operand_at(std::string_view token) {
    if (token == "-") return {0, -parse_number(lexer_.next())};
    if (token == "WARP_SZ") return {0, 32};
    if (std::isdigit(token[0]) != 0) return {0, parse_number(token)};
    // Neither declared nor numbered, so this is a special register that is not modelled.
    if (token[0] == '%' && std::isdigit(token.back()) == 0 && !names_.contains(token))
      Lexer::refuse(token);
    return operand_named(token);
  }

  Operand operand_named(std::string_view name) {
    const auto [entry, is_new] =
        names_.try_emplace(name, Operand{static_cast<std::uint32_t>(function_.registers)});
    if (is_new) ++function_.registers;
    return entry->second;
  }

  Lexer& lexer_;
  Module& module_;
  Names names_;
  Function function_;
  std::deque<std::vector<std::pair<std::string_view, Names::node_type>>> scopes_;
  std::unordered_map<std::string_view, Variable> variables_;
  std::unordered_map<std::string_view, std::size_t> labels_;
  std::vector<std::pair<std::size_t, std::string_view>> branches_;
  int file_ = 0;
  int line_ = 0;
};

// A global or constant variable becomes an allocation, filled from its initializer.
Operand define_variable(Lexer& lexer, const Declaration& declaration) {
  void* const pointer = allocate(declaration.size, -1);
  std::byte* bytes = reach(pointer, declaration.size, 1, Use::write);
  for (std::string_view token = lexer.next(); token != ";"; token = lexer.next()) {
    if (token == "=" || token == "{" || token == "}" || token == ",") continue;
    const std::uint64_t value = token == "-" ? -parse_number(lexer.next()) : parse_number(token);
    std::memcpy(bytes, &value, declaration.element);
    bytes += declaration.element;
  }
  return {0, address_of(pointer)};
}

}  // namespace

void parse_ptx(std::string_view text, Module& module) {
  Lexer lexer(text);
  Names globals;
  for (std::string_view token = lexer.next(); !token.empty(); token = lexer.next()) {
    if (token == ".entry" || token == ".func") {
      FunctionParser(lexer, module, globals).parse(token == ".entry");
    } else if (token == ".global" || token == ".const") {
      const Declaration declaration(lexer);
      globals[declaration.name] = define_variable(lexer, declaration);
    } else if (token == ".shared") {
      const Declaration declaration(lexer);
      if (declaration.size > 0) Lexer::refuse("static shared memory outside a kernel");
      globals[declaration.name] = {0, kDynamicShared};
      lexer.expect(";");
    } else if (token == ".file") {
      const auto number = static_cast<int>(parse_number(lexer.next()));
      module.files[number] = lexer.next();
      lexer.skip_past('\n');
    } else if (token == ".section") {
      lexer.skip_past('}');
    } else if (token == ".version" || token == ".target" || token == ".address_size") {
      lexer.skip_past('\n');
    } else if (token != ".visible" && token != ".weak" && token != ".extern") {
      Lexer::refuse(token);
    }
  }
}

}  // namespace emulator
