#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace bridge {

/// What the broker will not take or deliver, by topic or filter. Each is logged once.
class Refusals {
 public:
  /// Each returns whether that is news.
  bool of_subscription(const std::string& filter, int reason_code);
  bool of_publication(const std::string& topic, int reason_code, std::size_t size);
  bool of_size(const std::string& topic, std::size_t size, const std::string& limit);
  bool withdraw(const std::string& topic_or_filter);
  /// For when everything is about to be tried again.
  void clear() { sentences_.clear(); }

  bool empty() const { return sentences_.empty(); }
  /// The first few, and a count of the others.
  std::vector<std::string> sentences() const;

 private:
  bool add(const std::string& subject, std::string sentence);

  std::map<std::string, std::string> sentences_;
  std::set<std::string> logged_;
};

}  // namespace bridge
