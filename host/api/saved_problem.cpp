// docs/simulation.md describes the format.
#include "slackness/saved_problem.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <fstream>
#include <iomanip>
#include <random>
#include <sstream>
#include <system_error>

#include "host/api/saved_format.hpp"
#include "host/engine/contact_call.hpp"
#include "host/engine/validate.hpp"

namespace slackness {
namespace {

namespace fs = std::filesystem;
using Kind = SavedProblem::Kind;

// Only a contact_model needs format 2, so older programs can read all else.
constexpr int kVersion = 2;
constexpr const char* kKinds[] = {"affine", "tridiagonal", "functor", "contacts"};
constexpr const char* kPrecisions[] = {"double", "float"};
constexpr const char* kAnswers[] = {"no", "yes"};
constexpr std::pair<const char*, std::vector<double> SavedProblem::*> kArrays[] = {
    {"x", &SavedProblem::x},         {"lower", &SavedProblem::lower},
    {"upper", &SavedProblem::upper}, {"params", &SavedProblem::params},
    {"mu", &SavedProblem::mu},       {"q", &SavedProblem::q},
    {"M", &SavedProblem::M},         {"compliance", &SavedProblem::compliance},
    {"H", &SavedProblem::H},         {"J", &SavedProblem::J}};

// The shortest text that reads back as the same number, in any locale.
std::string exact(double number) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), number).ptr};
}

template <class Real>
SavedProblem extract(const detail::ModelData<Real>& model, kernels::Inputs<Real> one) {
  host::add_dense_m(model, one);
  SavedProblem saved;
  saved.kind = !one.affine ? Kind::functor : one.tridiagonal ? Kind::tridiagonal : Kind::affine;
  saved.single_precision = std::is_same_v<Real, float>;
  (one.affine ? saved.mu : saved.params)
      .assign(one.params.data, one.params.data + one.parameter_count);
  for (int i = 0; i < one.n; ++i) {
    saved.x.push_back(one.cold != nullptr && *one.cold != 0 ? 0 : one.x[i]);
    saved.lower.push_back(one.lower_of(0, i));
    saved.upper.push_back(one.upper_of(0, i));
    if (!one.affine) continue;
    saved.q.push_back(one.q.data[i]);
    const kernels::Range stored = one.columns(i);
    for (const int j : one.tridiagonal ? kernels::Range{i - 1, i + 2} : stored)
      saved.M.push_back(stored.contains(j) ? one.row_of_m(0, i)[j - stored.first] : 0);
  }
  return saved;
}

template <class Real>
std::vector<double> dense_copy(const host::MatrixView<Real>& matrix, int rows) {
  if (matrix.values == nullptr) return {};
  if (matrix.width > kMaxDenseSize)
    throw std::invalid_argument("a saved problem has at most " + std::to_string(kMaxDenseSize) +
                                " degrees of freedom");
  std::vector<double> values(static_cast<std::size_t>(rows * matrix.width));
  for (int i = 0; i < rows; ++i)
    matrix.for_each_in_row(i, [&](int j, double value) {
      values[static_cast<std::size_t>(i * matrix.width + j)] += value;
    });
  return values;
}

template <class Real>
SavedProblem extract(const host::WorldView<Real>& one) {
  const auto copy = [&](const Real* values, double absent) {
    return values == nullptr ? std::vector(static_cast<std::size_t>(one.n), absent)
                             : std::vector<double>(values, values + one.n);
  };
  SavedProblem saved;
  saved.kind = Kind::contacts;
  saved.single_precision = std::is_same_v<Real, float>;
  saved.layout = {one.contacts, one.h.width, one.law};
  saved.x = copy(one.cold ? nullptr : one.x, 0);
  saved.q = copy(one.q, 0);
  saved.lower = copy(one.lower, 0);
  saved.upper = copy(one.upper, INFINITY);
  saved.compliance = copy(one.compliance, 0);
  saved.mu.assign(one.mu, one.mu + (one.kinds != nullptr ? one.n : one.contacts));
  if (one.kinds != nullptr) saved.kinds.assign(one.kinds, one.kinds + one.n);
  saved.M = dense_copy(one.m, one.n);
  saved.H = dense_copy(one.h, one.h.width);
  saved.J = dense_copy(one.j, one.n);
  return saved;
}

void write_layout(std::ostream& out, const SavedProblem& saved) {
  out << "law " << to_string(saved.layout.law) << "\ndofs " << saved.layout.dofs << "\nkinds "
      << saved.kinds.size();
  for (const RowKind kind : saved.kinds) out << ' ' << static_cast<int>(kind);
  out << '\n';
}

void write(std::ostream& out, const SavedProblem& saved) {
  const Options& options = saved.options;
  out << host::kSavedProblemWord << ' ' << (saved.kind == Kind::contacts ? kVersion : 1)
      << "\nmodel " << kKinds[static_cast<int>(saved.kind)] << "\nprecision "
      << kPrecisions[saved.single_precision ? 1 : 0] << "\nengine " << to_string(options.engine)
      << "\ninstruction-set " << to_string(options.instruction_set) << "\nmethod "
      << std::quoted(options.method) << '\n';
  for (const auto& [key, value] : options.settings)
    out << "set " << std::quoted(key) << ' ' << std::quoted(value) << '\n';
  if (options.tolerance) out << "tolerance " << exact(*options.tolerance) << '\n';
  if (options.max_iterations) out << "max-iterations " << *options.max_iterations << '\n';
  out << "relative-tolerance " << exact(options.relative_tolerance) << "\nleast-norm "
      << kAnswers[options.least_norm ? 1 : 0] << '\n';
  if (saved.kind == Kind::contacts) write_layout(out, saved);
  for (const auto& [name, array] : kArrays) {
    const std::vector<double>& values = saved.*array;
    std::size_t per_line = values.size();
    if (array == &SavedProblem::M && !values.empty()) per_line /= saved.x.size();
    if (array == &SavedProblem::H || array == &SavedProblem::J)
      per_line = static_cast<std::size_t>(saved.layout.dofs);
    if (!values.empty()) out << name << ' ' << values.size() << '\n';
    for (std::size_t k = 0; k < values.size(); ++k)
      out << exact(values[k]) << ((k + 1) % per_line == 0 ? '\n' : ' ');
  }
  out << "end\n";
}

class Reader {
 public:
  Reader(fs::path file, const std::string& text)
      : file_(std::move(file)), text_(text), stream_(text) {
    if (text.starts_with("\xEF\xBB\xBF")) stream_.ignore(3);
  }

  std::string word() {
    std::string word;
    position_ = static_cast<std::size_t>((stream_ >> std::ws).tellg());
    if (!(stream_ >> std::quoted(word))) refuse("the file ends too soon");
    return word;
  }

  template <class Number>
  Number number() {
    const std::string text = word();
    Number value = 0;
    const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
    if (parsed.ec != std::errc() || parsed.ptr != text.data() + text.size())
      refuse(std::is_integral_v<Number> ? "expected a whole number" : "expected a number");
    return value;
  }

  std::size_t index_among(std::span<const char* const> names) {
    const auto found = std::ranges::find(names, word());
    if (found == names.end()) refuse("this value is unknown");
    return static_cast<std::size_t>(found - names.begin());
  }

  template <class Enum>
  Enum choice(Enum last) {
    const std::string name = word();
    for (int code = 0; code <= static_cast<int>(last); ++code)
      if (to_string(static_cast<Enum>(code)) == name) return static_cast<Enum>(code);
    refuse("this value is unknown");
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    const auto line = 1 + std::ranges::count(text_.substr(0, position_), '\n');
    throw std::runtime_error(file_.string() + ": line " + std::to_string(line) + ": " + cause);
  }

 private:
  fs::path file_;
  std::string_view text_;
  std::istringstream stream_;
  std::size_t position_ = 0;
};

void read_entry(Reader& reader, const std::string& key, SavedProblem& saved) {
  Options& options = saved.options;
  if (key == "model") {
    saved.kind = static_cast<Kind>(reader.index_among(kKinds));
  } else if (key == "precision") {
    saved.single_precision = reader.index_among(kPrecisions) == 1;
  } else if (key == "engine") {
    options.engine = reader.choice(Engine::gpu_fused);
  } else if (key == "instruction-set") {
    options.instruction_set = reader.choice(InstructionSet::cuda);
  } else if (key == "method") {
    options.method = reader.word();
  } else if (key == "set") {
    const std::string name = reader.word();
    options.settings[name] = reader.word();
  } else if (key == "tolerance") {
    options.tolerance = reader.number<double>();
  } else if (key == "relative-tolerance") {
    options.relative_tolerance = reader.number<double>();
  } else if (key == "max-iterations") {
    options.max_iterations = reader.number<int>();
  } else if (key == "law") {
    saved.layout.law = reader.choice(FrictionLaw::box);
  } else if (key == "dofs") {
    saved.layout.dofs = reader.number<std::uint16_t>();
  } else if (key == "kinds") {
    for (auto left = reader.number<std::size_t>(); left > 0; --left)
      saved.kinds.push_back(static_cast<RowKind>(reader.number<std::uint8_t>()));
  } else if (key == "least-norm") {
    options.least_norm = reader.index_among(kAnswers) == 1;
  } else {
    const auto* const array =
        std::ranges::find_if(kArrays, [&](const auto& named) { return key == named.first; });
    if (array == std::end(kArrays) || !(saved.*array->second).empty())
      reader.refuse("this key is unknown, or comes twice");
    // It grows with what is there, not with what the count promises.
    for (auto left = reader.number<std::size_t>(); left > 0; --left)
      (saved.*array->second).push_back(reader.number<double>());
  }
}

bool has_consistent_sizes(const SavedProblem& saved) {
  const std::size_t n = saved.x.size();
  const auto dofs = static_cast<std::size_t>(saved.layout.dofs);
  if (saved.kind == Kind::contacts)
    return saved.lower.size() == n && saved.upper.size() == n && saved.q.size() == n &&
           saved.compliance.size() == n && saved.params.empty() &&
           saved.M.size() == (dofs > 0 ? 0 : n * n) && saved.H.size() == dofs * dofs &&
           saved.J.size() == n * dofs &&
           (saved.kinds.empty() ? 3 * saved.mu.size() <= n
                                : saved.kinds.size() == n && saved.mu.size() == n);
  if (dofs + saved.H.size() + saved.J.size() + saved.compliance.size() + saved.kinds.size() > 0 ||
      saved.layout.law != FrictionLaw::coulomb)
    return false;
  const bool affine = saved.kind != Kind::functor;
  return saved.lower.size() == n && saved.upper.size() == n && saved.q.size() == (affine ? n : 0) &&
         saved.M.size() == (saved.kind == Kind::tridiagonal ? 3
                            : affine                        ? n
                                                            : 0) *
                               n &&
         3 * saved.mu.size() <= (saved.kind == Kind::affine ? n : 0) &&
         (!affine || saved.params.empty());
}

}  // namespace

template <class Real>
void save_problem(const fs::path& file, const Model<Real>& model,
                  const std::type_identity_t<Batch<Real>>& batch, std::size_t problem,
                  const Options& options) {
  const detail::ModelData<Real>& data = model.internals();
  SavedProblem saved = data.is_contact_model
                           ? extract(host::ContactCall<Real>(data, batch).view(problem))
                           : extract(data, host::one_problem(data, batch, problem));
  saved.options = options;
  fs::path partial = file;
  partial += ".partial-" + std::to_string(std::random_device()());
  std::ofstream out(partial);
  out.imbue(std::locale::classic());
  write(out, saved);
  out.close();
  std::error_code error(out ? 0 : errno, std::generic_category());
  if (out) fs::rename(partial, file, error);
  if (out && !error) return;
  const std::string cause = error.message();
  fs::remove(partial, error);
  throw std::runtime_error(file.string() + ": cannot be written: " + cause);
}

template void save_problem(const fs::path&, const Model<double>&, const Batch<double>&, std::size_t,
                           const Options&);
template void save_problem(const fs::path&, const Model<float>&, const Batch<float>&, std::size_t,
                           const Options&);

SavedProblem load_problem(const fs::path& file) {
  const std::ifstream in(file, std::ios::binary);
  if (!in)
    throw std::runtime_error(file.string() +
                             ": cannot be read: " + std::generic_category().message(errno));
  std::ostringstream bytes;
  bytes << in.rdbuf();
  return host::parse_saved_problem(file, bytes.str());
}

SavedProblem host::parse_saved_problem(const fs::path& file, const std::string& text) {
  Reader reader(file, text);
  if (reader.word() != kSavedProblemWord) reader.refuse("this is not a saved problem");
  if (const int version = reader.number<int>(); version < 1 || version > kVersion)
    reader.refuse("the file has format " + std::to_string(version) +
                  ", and this version of Slackness reads up to format " + std::to_string(kVersion));
  SavedProblem saved;
  for (std::string key = reader.word(); key != "end"; key = reader.word())
    read_entry(reader, key, saved);
  if (!has_consistent_sizes(saved))
    reader.refuse("the arrays' lengths do not fit each other and the model");
  if (saved.kinds.empty()) saved.layout.contacts = static_cast<int>(saved.mu.size());
  return saved;
}

}  // namespace slackness
