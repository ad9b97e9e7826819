// Reads a method's keys. The reads also describe the keys, so help and checks cannot drift apart.
#pragma once

#include <initializer_list>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "slackness/options.hpp"

namespace slackness::host {

// "a, b or c"
std::string one_of(const std::vector<std::string>& names);

class Settings {
 public:
  Settings(std::string method, std::map<std::string, std::string> given)
      : method_(std::move(method)), unread_(std::move(given)) {}

  // A number in (above, at_most].
  double number(const std::string& key, double fallback, double above, double at_most);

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
  std::string take(MethodKey key);
  [[noreturn]] void refuse(const std::string& text) const;

  std::string method_;
  std::map<std::string, std::string> unread_;
  std::vector<MethodKey> keys_;
};

}  // namespace slackness::host
