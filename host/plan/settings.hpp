// Reads a method's keys. The reads also describe the keys, so help and checks cannot drift apart.
#pragma once

#include <initializer_list>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "slackness/options.hpp"

namespace slackness::host {

// "a, b or c"
std::string one_of(const std::vector<std::string>& names);

// The numbers that a key accepts. An infinite end is left out unless it is closed.
struct Interval {
  double low;
  double high = std::numeric_limits<double>::infinity();
  bool has_low = false;
  bool has_high = false;

  bool contains(double value) const {
    return (value > low || (has_low && value == low)) &&
           (value < high || (has_high && value == high));
  }
  std::string describe() const;
};

class Settings {
 public:
  Settings(std::string method, std::map<std::string, std::string> given)
      : method_(std::move(method)), unread_(std::move(given)) {}

  double number(const std::string& key, double fallback, const Interval& interval);
  // The same for a key that may be, and by default is, a word such as "auto".
  std::optional<double> number_or(const std::string& word, const std::string& key,
                                  const Interval& interval);

  // The first choice is the default.
  template <class Choice>
  Choice choice(const std::string& key,
                std::initializer_list<std::pair<const char*, Choice>> choices) {
    std::vector<std::string> names;
    for (const auto& named : choices) names.emplace_back(named.first);
    return choices.begin()[index_of_choice(key, names)].second;
  }

  void refuse_unread_keys() const;
  const std::vector<MethodKey>& keys() const { return keys_; }

 private:
  std::size_t index_of_choice(const std::string& key, const std::vector<std::string>& names);
  double parse(const std::string& text, const Interval& interval) const;
  std::string take(MethodKey key);
  [[noreturn]] void refuse(const std::string& text) const;

  std::string method_;
  std::map<std::string, std::string> unread_;
  std::vector<MethodKey> keys_;
};

}  // namespace slackness::host
