#include "tools/io/ampl/nl_file.hpp"

#include <cmath>
#include <map>
#include <numeric>

#include "slackness/model.hpp"
#include "tools/io/ampl/scanner.hpp"
#include "tools/io/dataset.hpp"

namespace slackness::io::ampl {
namespace {

constexpr std::size_t kAny = std::numeric_limits<int>::max();
// Pyomo adds up to two variables and three rows for each condition.
constexpr std::size_t kMostVariables = 4 * std::size_t{kMaxSparseSize};
constexpr int kHeaderLines = 10;

struct Operator {
  std::size_t code;
  const char* name;
  bool takes_list = false;
};

constexpr Operator kOperators[] = {{0, "add"},
                                   {1, "subtract"},
                                   {2, "multiply"},
                                   {3, "divide"},
                                   {5, "power"},
                                   {11, "minimum", true},
                                   {12, "maximum", true},
                                   {15, "absolute"},
                                   {16, "negative"},
                                   {20, "logical_or"},
                                   {21, "logical_and"},
                                   {22, "less"},
                                   {23, "less_equal"},
                                   {24, "equal"},
                                   {28, "greater_equal"},
                                   {29, "greater"},
                                   {30, "not_equal"},
                                   {34, "logical_not"},
                                   {35, "where"},
                                   {37, "tanh"},
                                   {38, "tan"},
                                   {39, "sqrt"},
                                   {40, "sinh"},
                                   {41, "sin"},
                                   {42, "log10"},
                                   {43, "log"},
                                   {44, "exp"},
                                   {45, "cosh"},
                                   {46, "cos"},
                                   {47, "arctanh"},
                                   {48, "arctan2"},
                                   {49, "arctan"},
                                   {50, "arcsinh"},
                                   {51, "arcsin"},
                                   {52, "arccosh"},
                                   {53, "arccos"},
                                   {54, "add", true},
                                   {70, "logical_and", true},
                                   {71, "logical_or", true}};

std::string name_unknown_operator(std::size_t code) {
  const std::map<std::size_t, const char*> names{
      {4, "mod"},  {6, "less"},   {13, "floor"}, {14, "ceil"},
      {55, "div"}, {57, "round"}, {58, "trunc"}, {64, "piecewise-linear"}};
  return "o" + std::to_string(code) +
         (names.contains(code) ? std::string(" (") + names.at(code) + ")" : "");
}

struct Header {
  std::size_t variables = 0, rows = 0, objectives = 0, entries = 0, definitions = 0;
  bool big_endian = false;
};

// A line may leave out its last counts.
std::vector<std::size_t> read_counts(Words& words, std::size_t wanted) {
  std::vector<std::size_t> counts{words.whole_number("a count in the header", 0, kAny)};
  const std::size_t line = words.line();
  for (Words rest(words.rest_of_line(), '#'); !rest.at_end();) {
    const double count = to_number(rest.next("")).value_or(-1);
    if (!(count >= 0 && count <= kAny)) throw error_at(line, "the header holds more than counts");
    counts.push_back(static_cast<std::size_t>(count));
  }
  counts.resize(wanted);
  return counts;
}

Header read_header(Words& words, NlFile& file) {
  Echo& echo = file.echo;
  const char format = words.letter("the header");
  if (format != 'g' && format != 'b') throw error_at(1, "an .nl file begins with g or b");
  Words first(words.rest_of_line(), '#');
  for (std::size_t left = first.at_end() ? 0 : first.whole_number("the number of options", 0, 9);
       left > 0; --left)
    echo.options.push_back(first.whole_number("an option", 0, kAny));
  if (echo.options.size() > 1 && echo.options[1] == 3)
    echo.bound_tolerance = first.number("a tolerance");

  std::vector<std::vector<std::size_t>> lines(2);
  while (lines.size() <= kHeaderLines) lines.push_back(read_counts(words, 6));
  const auto sum = [&](std::size_t line) {
    return std::reduce(lines[line].begin(), lines[line].end());
  };
  if (lines[2][5] > 0)
    throw std::invalid_argument(
        "the model has logical constraints, so it is not a complementarity problem");
  if (lines[6][1] > 0)
    throw std::invalid_argument("the model calls external functions, which cannot be loaded");
  if (sum(7) > 0)
    throw std::invalid_argument(
        "the model has integer variables, so it is not a complementarity problem");
  const Header header{lines[2][0], lines[2][1], lines[2][2],
                      lines[8][0], sum(10),     lines[6][2] == 2};
  if (header.variables == 0) throw std::invalid_argument("the model has no variables");
  if (header.variables > kMostVariables || header.rows > kMostVariables)
    throw error_at(
        2, "a model may have up to " + std::to_string(kMostVariables) + " variables and rows");
  echo.rows = header.rows;
  file.nonlinear_variables = lines[5][0];
  return header;
}

template <class Scanner>
class Segments {
 public:
  Segments(Scanner scanner, const Header& header, NlFile& file)
      : in_(scanner), header_(header), file_(file), rows_(file.structure.rows) {
    if (header.variables + header.rows + header.definitions > in_.most_items_left())
      throw in_.error("the header promises more than the file holds");
    file.structure.variables = header.variables;
    file.structure.defined_variables = header.definitions;
    rows_.resize(header.rows);
    file.start.resize(header.variables);
    known_.assign(header.variables, true);
    known_.resize(header.variables + header.definitions);
  }

  void read() {
    while (!in_.at_end()) read_segment(in_.letter("a segment"));
    const bool bodies =
        std::ranges::none_of(rows_, [](const Row& row) { return row.body.tokens.empty(); });
    if (!bodies || file_.lower.empty() || (!has_ranges_ && !rows_.empty()) ||
        entries_ != header_.entries)
      throw in_.error("the file ends before all that its header promises");
  }

 private:
  void read_segment(char letter) {
    switch (letter) {
      case 'C': {
        Formula& body = row().body;
        body.tokens = expression();
        return;
      }
      case 'J': {
        Formula& body = row().body;
        body.terms = terms(count());
        entries_ += body.terms.size();
        return;
      }
      case 'V':
        return read_definition();
      case 'O':
      case 'G':
        return read_objective(letter == 'G');
      case 'r':
        return read_ranges();
      case 'b':
        return read_bounds();
      case 'x':
        for (std::size_t left = count(); left > 0; --left) {
          double& start = file_.start[in_.whole_number("a variable", 0, header_.variables - 1)];
          start = in_.number("a start");
        }
        return;
      case 'd':
        return skip_pairs(count(), 'n');
      case 'k':
        for (std::size_t left = count(); left > 0; --left)
          in_.whole_number("a column's end", 0, kAny);
        return;
      case 'S':
        return skip_suffix();
      default:
        throw in_.error("no segment begins with " + excerpt({&letter, 1}));
    }
  }

  std::size_t count() { return in_.whole_number("a count", 0, in_.most_items_left()); }

  Row& row() {
    if (rows_.empty()) throw in_.error("the header says that there are no rows");
    return rows_[in_.whole_number("a row", 0, rows_.size() - 1)];
  }

  int variable(std::size_t among) {
    const std::size_t index = in_.whole_number("a variable", 0, among - 1);
    if (!known_[index])
      throw in_.error("variable " + std::to_string(index) + " is used before it is defined");
    return static_cast<int>(index);
  }

  int keep(double constant) {
    file_.constants.push_back(constant);
    return static_cast<int>(file_.constants.size()) - 1;
  }

  std::vector<Term> terms(std::size_t count, bool of_definition = false) {
    std::vector<Term> list;
    while (list.size() < count)
      list.push_back({variable(of_definition ? known_.size() : header_.variables),
                      keep(in_.number("a coefficient"))});
    return list;
  }

  Token operation() {
    const std::size_t code = in_.whole_number("an operator", 0, kAny);
    const Operator* const found = std::ranges::find(kOperators, code, &Operator::code);
    if (found == std::end(kOperators))
      throw in_.error("the operator " + name_unknown_operator(code) + " is not supported");
    const tape::NamedFunction* const function = tape::find_function(found->name);
    const std::size_t operands =
        found->takes_list ? in_.whole_number("the length of a list", 1, in_.most_items_left())
                          : static_cast<std::size_t>(function->operands);
    return {Token::operation, static_cast<int>(operands), function};
  }

  // No recursion, so no depth is too great.
  std::vector<Token> expression() {
    std::vector<Token> tokens;
    for (std::size_t missing = 1; missing > 0; --missing) {
      const char letter = in_.letter("an expression");
      if (letter == 'v') {
        tokens.push_back({Token::variable, variable(known_.size())});
      } else if (letter == 'n' || letter == 's' || letter == 'l') {
        tokens.push_back({Token::constant, keep(in_.number("a constant", letter))});
      } else if (letter == 'o') {
        tokens.push_back(operation());
        missing += static_cast<std::size_t>(tokens.back().index);
      } else {
        throw in_.error("no expression begins with " + excerpt({&letter, 1}));
      }
      if (++tokens_ > tape::kMostNodes)
        throw in_.error("the model has more than " + std::to_string(tape::kMostNodes) +
                        " operations");
    }
    return tokens;
  }

  void read_definition() {
    const std::size_t index =
        in_.whole_number("a defined variable", header_.variables, known_.size() - 1);
    const std::size_t linear = count();
    in_.whole_number("where it is used", 0, kAny);
    Formula body;
    body.terms = terms(linear, true);
    body.tokens = expression();
    file_.structure.definitions.push_back({static_cast<int>(index), std::move(body)});
    known_[index] = true;
  }

  // A constant objective is a common way to satisfy a modelling tool.
  void read_objective(bool linear) {
    in_.whole_number("an objective", 0, header_.objectives);
    const std::size_t second = in_.whole_number("a count", 0, kAny);
    if (linear ? second > 0 : std::ranges::count(expression(), Token::variable, &Token::kind) > 0)
      throw std::invalid_argument(
          "the model has an objective, so it is not a complementarity problem; state its "
          "optimality conditions instead");
  }

  std::pair<double, double> interval(char kind) {
    if (kind < '0' || kind > '4') throw in_.error("no bound begins with " + excerpt({&kind, 1}));
    const double lower = kind == '1' || kind == '3' ? -HUGE_VAL : in_.number("a bound");
    if (kind == '4') return {lower, lower};
    return {lower, kind == '2' || kind == '3' ? HUGE_VAL : in_.number("a bound")};
  }

  void read_ranges() {
    has_ranges_ = true;
    for (Row& row : rows_) {
      const char kind = in_.letter("a row's bounds");
      if (kind == '5') {
        in_.whole_number("which bounds are finite", 0, 3);
        row.kind = Row::complementarity;
        row.other = static_cast<int>(in_.whole_number("a variable", 1, header_.variables)) - 1;
        continue;
      }
      const auto [lower, upper] = interval(kind);
      const bool unconstrained = lower == -HUGE_VAL && upper == HUGE_VAL;
      row.kind = lower == upper  ? Row::equation
                 : unconstrained ? Row::unconstrained
                                 : Row::inequality;
      row.other = keep(lower);
      if (row.kind == Row::inequality) keep(upper);
    }
  }

  void read_bounds() {
    file_.lower.resize(header_.variables);
    file_.upper.resize(header_.variables);
    for (std::size_t j = 0; j < header_.variables; ++j)
      std::tie(file_.lower[j], file_.upper[j]) = interval(in_.letter("a variable's bounds"));
  }

  void skip_pairs(std::size_t count, char type) {
    for (; count > 0; --count) {
      in_.whole_number("an index", 0, kAny);
      in_.number("a value", type);
    }
  }

  void skip_suffix() {
    const bool real = (in_.whole_number("a suffix's kind", 0, kAny) & 4U) != 0;
    const std::size_t entries = count();
    in_.skip_name();
    skip_pairs(entries, real ? 'n' : 'l');
  }

  Scanner in_;
  const Header& header_;
  NlFile& file_;
  std::vector<Row>& rows_;
  std::vector<bool> known_;  // by variable
  std::size_t entries_ = 0;
  std::size_t tokens_ = 0;
  bool has_ranges_ = false;
};

}  // namespace

void NlFile::renumber(std::span<const std::size_t> places) {
  const auto move = [&](int& variable) {
    if (variable < std::ssize(places))
      variable = static_cast<int>(places[static_cast<std::size_t>(variable)]);
  };
  const auto move_all = [&](Formula& formula) {
    for (Term& term : formula.terms) move(term.variable);
    for (Token& token : formula.tokens)
      if (token.kind == Token::variable) move(token.index);
  };
  for (Definition& definition : structure.definitions) move_all(definition.body);
  for (Row& row : structure.rows) {
    move_all(row.body);
    if (row.kind == Row::complementarity) move(row.other);
  }
  for (std::vector<double>* const values : {&lower, &upper, &start}) {
    const std::vector<double> before = *values;
    for (std::size_t j = 0; j < places.size(); ++j) (*values)[places[j]] = before[j];
  }
}

NlFile parse_nl(std::string_view bytes) {
  const bool binary = bytes.starts_with('b');
  std::size_t text_end = binary ? 0 : bytes.size();
  for (int line = 0; binary && line < kHeaderLines; ++line)
    text_end = std::min(bytes.find('\n', text_end), bytes.size() - 1) + 1;
  Words words(bytes.substr(0, text_end), '#');
  NlFile file;
  const Header header = read_header(words, file);
  if (binary)
    Segments(BinaryScanner(bytes, text_end, header.big_endian), header, file).read();
  else
    Segments(TextScanner(words), header, file).read();
  return file;
}

}  // namespace slackness::io::ampl
