#pragma once

#include "tests/support/rig.hpp"

namespace tests {

/// Watches a rig, and throws std::logic_error at the first broken promise.
class Judge {
 public:
  explicit Judge(Rig& rig);

  /// Returns the transaction to submit it with.
  std::string expect_result(const protocol::Setting& setting, const std::string& value);
  /// Someone in the room has changed this setting, or the power.
  void note_interference(const protocol::Setting& setting);
  /// Call once the faults have stopped and a full round of polls has passed.
  void check_settled() const;

 private:
  struct Open {
    const protocol::Setting* setting;
    std::string value;
    Time since;
  };

  void on_device_change();
  void on_published();
  void on_result(const protocol::Result& result);
  void note_unconfirmed_change(const Open& open, const protocol::Result& result);
  void check_ok(const Open& open, const protocol::Result& result) const;
  void check_presses(const Open& open, const protocol::Result& result) const;
  bool power_asked(std::string_view value) const;
  bool held_since(const protocol::Setting& setting, const protocol::Value& value, Time since) const;
  std::size_t index(const protocol::Setting& setting) const;

  Rig& rig_;
  const protocol::Setting& power_;
  std::map<std::string, Open> open_;
  int submitted_ = 0;
  std::vector<protocol::Value> truth_;
  std::vector<std::map<protocol::Value, Time>> held_until_;
  std::vector<Time> interfered_;
  std::vector<protocol::Value> published_;
  unsigned revision_ = 0;
  std::map<protocol::Code, int> executed_before_;
  std::optional<protocol::Code> executing_;
};

}  // namespace tests
