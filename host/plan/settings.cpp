#include "host/plan/settings.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

namespace slackness::host {
namespace {

std::string shortest_text(double number) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), number).ptr};
}

}  // namespace

std::string one_of(const std::vector<std::string>& names) {
  std::string list;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i > 0) list += i + 1 == names.size() ? " or " : ", ";
    list += names[i];
  }
  return list;
}

std::string Interval::describe() const {
  std::string text = (has_low ? "a number of at least " : "a number above ") + shortest_text(low);
  if (std::isfinite(high))
    return text + (has_high ? " and at most " : " and below ") + shortest_text(high);
  return has_high ? text + ", or inf" : text;
}

double Settings::number(const std::string& key, double fallback, const Interval& interval) {
  return parse(take({key, interval.describe(), shortest_text(fallback)}), interval);
}

std::optional<double> Settings::number_or(const std::string& word, const std::string& key,
                                          const Interval& interval) {
  const std::string text = take({key, word + " or " + interval.describe(), word});
  if (text == word) return std::nullopt;
  return parse(text, interval);
}

double Settings::parse(const std::string& text, const Interval& interval) const {
  const char* const end = text.data() + text.size();
  double value = 0;
  const auto parsed = std::from_chars(text.data(), end, value);
  if (parsed.ec != std::errc() || parsed.ptr != end || !interval.contains(value)) refuse(text);
  return value;
}

std::size_t Settings::index_of_choice(const std::string& key,
                                      const std::vector<std::string>& names) {
  const std::string text = take({key, one_of(names), names.front()});
  const auto found = std::ranges::find(names, text);
  if (found == names.end()) refuse(text);
  return static_cast<std::size_t>(found - names.begin());
}

void Settings::refuse_unread_keys() const {
  if (unread_.empty()) return;
  std::vector<std::string> names;
  names.reserve(keys_.size());
  for (const MethodKey& key : keys_) names.push_back(key.name);
  throw std::invalid_argument("method " + method_ + " has no key '" + unread_.begin()->first +
                              "'; it takes " + (names.empty() ? "none" : one_of(names)));
}

std::string Settings::take(MethodKey key) {
  const auto given = unread_.extract(key.name);
  keys_.push_back(std::move(key));
  return given ? given.mapped() : keys_.back().default_value;
}

void Settings::refuse(const std::string& text) const {
  throw std::invalid_argument("key " + keys_.back().name + " of method " + method_ + " takes " +
                              keys_.back().values + ", not '" + text + "'");
}

}  // namespace slackness::host
