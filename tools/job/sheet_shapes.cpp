#include "tools/job/sheet_shapes.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "tools/job/shapes.hpp"

namespace slackness::tools {
namespace {

using io::Reading;
using io::Shape;

struct Fit {
  const io::Sheet* sheet;
  const Reading* reading;
  Shape shape;
  std::optional<std::size_t> count{};  // of problems, unless it is shared
};

// A fit for each sheet, in their order.
struct Choice {
  std::size_t n;
  std::vector<Fit> fits;

  bool is_plain() const {
    return std::ranges::all_of(fits, [](const Fit& fit) { return fit.reading->doubt.empty(); });
  }
};

std::optional<Fit> fit_to(Fit fit, const Shape& each) {
  const std::size_t rows = fit.shape[0];
  const std::size_t columns = fit.shape[1];
  const std::size_t values = io::count_values(each);
  if (values == 0) return {};
  const bool matrix = each.size() == 2;
  if (matrix ? fit.shape == each : rows * columns == values && (rows == 1 || columns == 1)) {
    fit.shape = each;
    return fit;
  }
  // Matrices are stacked, or have a row each. A square is taken for one matrix of another size.
  if (matrix && columns == each[1] && rows % each[0] == 0)
    fit.count = rows / each[0];
  else if (columns == values && !(matrix && rows == columns))
    fit.count = rows;
  else if (each.empty() && rows == 1)
    fit.count = columns;
  else
    return {};
  fit.shape = each;
  if (fit.count == 1)
    fit.count.reset();
  else
    fit.shape.insert(fit.shape.begin(), *fit.count);
  return fit;
}

class SheetResolver {
 public:
  SheetResolver(const io::Input& input, const models::BuiltIn* model)
      : input_(input), model_(model), needs_(model) {
    needs_.has_kinds = input.arrays.contains("kinds") || input.sheets.contains("kinds");
  }

  // The likeliest first. Of H and J, the last axis tells.
  std::vector<std::size_t> dofs() const {
    for (const std::string name : {"H", "J"})
      if (input_.arrays.contains(name) && !input_.arrays.at(name).shape.empty())
        return {input_.arrays.at(name).shape.back()};
    if (!input_.sheets.contains("H")) {
      if (input_.sheets.contains("J")) find_dofs({{"J", {}}});
      return {0};
    }
    std::vector<std::size_t> found;
    for (const Reading& reading : input_.sheets.at("H").readings)
      add_sizes("M", reading.table.shape, found);
    return found;
  }
  void assume_dofs(std::size_t dofs) { needs_.dofs = dofs; }

  // The likeliest first.
  std::vector<std::size_t> sizes() const {
    if (model_ != nullptr && !model_->any_size) return {static_cast<std::size_t>(model_->size())};
    if (input_.sheets.contains("M") && model_ == nullptr) {
      const io::Table& m = input_.sheets.at("M").readings.front().table;
      if (m.entries && m.shape[0] == m.shape[1] && m.shape[0] > kMaxDenseSize) return {m.shape[0]};
    }
    for (const std::string name : {"M", "q", "params", "x0"})
      if (input_.arrays.contains(name) && !input_.arrays.at(name).shape.empty())
        return {find_size(input_.arrays, model_)};
    for (const std::string name : {"M", "q", "params", "x0"}) {
      if (!input_.sheets.contains(name)) continue;
      std::vector<std::size_t> found;
      for (const Reading& reading : input_.sheets.at(name).readings)
        add_sizes(name, reading.table.shape, found);
      if (!found.empty()) return found;
    }
    return {find_size({}, model_)};
  }

  std::vector<Fit> fits_of(const std::string& name, const io::Sheet& sheet, std::size_t n) const {
    std::vector<Fit> fits;
    for (const Reading& reading : sheet.readings) {
      const Fit whole{&sheet, &reading, reading.table.shape};
      const bool plain = reading.doubt.empty();
      std::optional<Fit> fit =
          fit_to(whole, is_by_contact(name) ? Shape{std::max<std::size_t>(n / 3, 1)}
                                            : needs_.shape_of(name, n));
      if (!fit && plain && whole.shape == Shape{1, 1} && takes_one_number(name))
        fit = Fit{&sheet, &reading, {}};
      if (!fit && plain && is_by_contact(name) && whole.shape[1] > 1 && whole.shape[1] < n / 3)
        fit = fit_to(whole, {whole.shape[1]});
      if (fit) fits.push_back(*fit);
    }
    return fits;
  }

  // Those in which all arrays agree on the number of problems.
  std::vector<Choice> choices_at(std::size_t n) const {
    std::optional<std::size_t> known;
    for (const auto& [name, table] : input_.arrays)
      if (table.shape.size() > needs_.shape_of(name, n).size()) known = table.shape.front();
    std::vector<Choice> choices{{n, {}}};
    for (const auto& [name, sheet] : input_.sheets) {
      std::vector<Choice> longer;
      for (const Fit& fit : fits_of(name, sheet, n)) {
        const auto agrees = [&](const std::optional<std::size_t>& count) {
          return !count || !fit.count || count == fit.count;
        };
        for (const Choice& choice : choices)
          if (agrees(known) && std::ranges::all_of(choice.fits, agrees, &Fit::count))
            longer.emplace_back(choice).fits.push_back(fit);
      }
      choices = std::move(longer);
    }
    return choices;
  }

  // When nothing fits all: either a sheet fits nothing, or the later check of the counts will
  // object.
  Choice last_resort(std::size_t n) const {
    Choice choice{n, {}};
    for (const auto& [name, sheet] : input_.sheets) {
      const std::vector<Fit> fits = fits_of(name, sheet, n);
      const Shape& shape = sheet.readings.front().table.shape;
      if (const std::string& fault = sheet.readings.front().fault_with_commas;
          fits.empty() && !fault.empty())
        throw io::FileError(sheet.path, fault);
      if (fits.empty())
        throw io::FileError(
            sheet.path,
            "it has " + std::to_string(shape[0]) + " rows of " + std::to_string(shape[1]) +
                " values, but with " + std::to_string(n) + " unknowns each problem's " + name +
                " has the shape " +
                io::describe(is_by_contact(name) ? Shape{n / 3} : needs_.shape_of(name, n)));
      choice.fits.push_back(fits.front());
    }
    return choice;
  }

 private:
  bool is_by_contact(const std::string& name) const { return name == "mu" && !needs_.has_kinds; }

  void add_sizes(const std::string& name, const Shape& shape,
                 std::vector<std::size_t>& found) const {
    const auto add = [&](std::size_t n) {
      if (n > 0 && std::ranges::count(found, n) == 0) found.push_back(n);
    };
    if (name == "x0" && shape == Shape{1, 1}) return;
    if (shape[1] == 1 && needs_.shape_of(name, 1).size() == 1) add(shape[0]);
    add(shape[1]);
    if (name == "M") add(static_cast<std::size_t>(std::sqrt(shape[1])));
    if (name == "params" && needs_.parameter_rows > 1) add(shape[1] / needs_.parameter_rows);
  }

  const io::Input& input_;
  const models::BuiltIn* model_;
  Needs needs_;
};

void drop_faint(std::vector<Choice>& choices) {
  const auto is_faint = [](const Choice& choice) {
    return std::ranges::any_of(choice.fits, [](const Fit& fit) { return fit.reading->faint; });
  };
  if (!std::ranges::all_of(choices, is_faint)) std::erase_if(choices, is_faint);
}

// Where only a habit or the odds have said that a line is data, and not the shapes.
void warn_of_headers(const Choice& chosen, const std::vector<Choice>& fitting,
                     std::vector<std::string>& warnings) {
  for (std::size_t k = 0; k < chosen.fits.size(); ++k) {
    const Fit& fit = chosen.fits[k];
    const auto other = std::ranges::find_if(fitting, [&](const Choice& choice) {
      return choice.n == chosen.n && choice.fits[k].reading->habits.header == true &&
             fit.reading->habits.header != true;
    });
    if (other == fitting.end()) continue;
    const Reading& reading = *other->fits[k].reading;
    warnings.push_back(io::printable(fit.sheet->path.string()) + ": " + reading.doubt +
                       ", and is read as data; " + reading.remedy);
  }
}

// A pattern in a few small numbers is no reason to doubt files that fit as they stand.
void drop_far_fetched(std::vector<Choice>& choices) {
  const auto found = std::ranges::find_if(choices, &Choice::is_plain);
  if (found == choices.end()) return;
  const std::size_t n = found->n;
  std::erase_if(choices, [&](const Choice& choice) {
    const auto is_weak = [](const Fit& fit) {
      return !fit.reading->doubt.empty() && !fit.reading->strong;
    };
    return choice.n != n && (choice.is_plain() || std::ranges::any_of(choice.fits, is_weak));
  });
}

// Files in one folder were likely saved alike, so those beyond doubt speak for the others.
void follow_habit(std::vector<Choice>& choices, std::optional<bool> Reading::Habits::* habit) {
  std::set<bool> shown;
  std::vector<std::size_t> doubtful;
  for (std::size_t k = 0; k < choices.front().fits.size(); ++k) {
    const std::optional<bool>& first = choices.front().fits[k].reading->habits.*habit;
    if (std::ranges::any_of(choices, [&](const Choice& choice) {
          return choice.fits[k].reading->habits.*habit != first;
        }))
      doubtful.push_back(k);
    else if (first)
      shown.insert(*first);
  }
  const auto strays = [&](const Choice& choice) {
    return std::ranges::any_of(doubtful, [&](std::size_t k) {
      return choice.fits[k].reading->habits.*habit != *shown.begin();
    });
  };
  if (shown.size() == 1 && !std::ranges::all_of(choices, strays)) std::erase_if(choices, strays);
}

void refuse_doubt(const Choice& one, const Choice& other) {
  for (std::size_t k = 0; k < one.fits.size(); ++k) {
    if (one.fits[k].reading == other.fits[k].reading) continue;
    const Reading& reading = *(other.fits[k].reading->doubt.empty() ? one : other).fits[k].reading;
    throw io::FileError(one.fits[k].sheet->path, reading.doubt + "; " + reading.remedy);
  }
}

// Beside a file whose commas separate, the lines 1,2 and 3 are ragged and not the column 1.2, 3.
void refuse_ragged(const io::Sheets& sheets) {
  const auto separates = [](const auto& entry) {
    return entry.second.readings.front().habits.comma_separates == true;
  };
  for (const auto& [name, sheet] : sheets)
    if (const std::string& fault = sheet.readings.front().fault_with_commas;
        !fault.empty() && std::ranges::any_of(sheets, separates))
      throw io::FileError(sheet.path, fault);
}

// An array of the shape (k, 1) is a column or k problems of one unknown, and M tells which.
void take_columns_as_sheets(io::Input& input) {
  const auto m = input.arrays.find("M");
  if (m == input.arrays.end() && !input.sheets.contains("M")) return;
  const std::size_t n =
      m == input.arrays.end() || m->second.shape.empty() ? 0 : m->second.shape.back();
  for (const std::string name : {"q", "lower", "upper", "x0"}) {
    const auto array = input.arrays.find(name);
    if (array == input.arrays.end()) continue;
    Shape& shape = array->second.shape;
    if (shape.size() == 3 && shape[2] == 1) shape.pop_back();
    if (shape.size() != 2 || shape[1] != 1 || shape[0] < 2 || (n != 0 && n != shape[0])) continue;
    input.sheets[name] = {name, {{std::move(array->second)}}};
    input.arrays.erase(array);
  }
}

}  // namespace

void resolve_sheets(io::Input& input, const models::BuiltIn* model, std::optional<std::size_t> n) {
  take_columns_as_sheets(input);
  if (input.sheets.empty()) return;
  refuse_ragged(input.sheets);
  SheetResolver resolver(input, model);
  const std::vector<std::size_t> sizes = n ? std::vector{*n} : resolver.sizes();
  if (sizes.front() == 0)
    throw std::invalid_argument("the input has no M; give M and q, or name a model with --model");
  std::vector<Choice> choices;
  const std::vector<std::size_t> all_dofs = resolver.dofs();
  for (const std::size_t dofs : all_dofs) {
    resolver.assume_dofs(dofs);
    for (const std::size_t size : sizes)
      std::ranges::move(resolver.choices_at(size), std::back_inserter(choices));
  }
  resolver.assume_dofs(all_dofs.empty() ? 0 : all_dofs.front());
  if (choices.empty()) choices = {resolver.last_resort(sizes.front())};
  const std::vector<Choice> fitting = choices;
  drop_faint(choices);
  drop_far_fetched(choices);
  for (const auto habit :
       {&Reading::Habits::comma_separates, &Reading::Habits::header, &Reading::Habits::index})
    follow_habit(choices, habit);
  for (const Choice& other : choices) refuse_doubt(choices.front(), other);
  warn_of_headers(choices.front(), fitting, input.warnings);

  auto fit = choices.front().fits.begin();
  for (const auto& [name, sheet] : input.sheets) {
    (input.arrays[name] = fit->reading->table).shape = fit->shape;
    ++fit;
  }
  input.sheets.clear();
}

}  // namespace slackness::tools
