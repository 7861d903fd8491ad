#pragma once

#include "bridge/topics/topics.hpp"

namespace cli {

/// Recognises the commands that a projector's own results do not explain: those that went to a
/// group, and those that went to a slightly wrong topic.
class CommandTopics {
 public:
  struct Slip {
    std::string other_id;  ///< unless it is empty, all is well if some bridge has this projector
    std::string sentences;
  };

  /// `ids` are the watched projectors. It keeps both references.
  CommandTopics(const config::Config& config, const std::vector<std::string>& ids);

  /// None covers a topic that the bridge publishes, which would then come twice.
  std::vector<std::string> filters() const;
  std::optional<Slip> slip_in(const std::string& topic) const;
  /// A line if this is the topic of a group with watched members; else empty.
  std::string describe_group_command(const std::string& topic) const;

 private:
  /// The watched projectors that a word may stand for.
  std::vector<std::string> ids_like(const std::string& word) const;

  const config::Config& config_;
  const std::vector<std::string>& ids_;
  bridge::Topics topics_;
  std::set<std::string> settings_;
};

}  // namespace cli
