#pragma once

#include "tests/simulation/command_judge.hpp"

namespace tests {

/// Watches what the bridge tells its users: no value that the projector never held, no lost hours,
/// no flapping, no wrong diagnosis, and in the end exactly the truth on the broker.
class TopicJudge {
 public:
  TopicJudge(Household& house, const Truth& truth, const Witness& witness,
             const CommandJudge& commands, const Excuses& excuses);

  void on_sent(const Message& message);
  void on_received(const Message& message);
  void on_log(std::string_view level, const std::string& line);
  /// Its topics must be on the broker too.
  void expect_neighbour(const config::Config& config) { neighbour_ = config; }
  void expect_conflict(bool expected) { expects_conflict_ = expected; }
  /// Call often: what was true when it was published must not stay once the lamp is lit.
  void check_off();
  void on_store_lost() { hours_must_be_known_ = false; }
  void on_process_ended();

  /// The first way in which the retained topics differ from the truth; empty if there is none.
  std::string find_untruth() const;

 private:
  const Setting* setting_of(std::string_view topic) const;
  void note_what_silence_may_mean();
  void check_value(const Setting& setting, const std::string& text);
  void check_outage_is_logged();
  /// Adds the topics that a bridge must have, and returns what is wrong with their payloads.
  std::string list_topics(const config::Config& config, std::vector<std::string>& expected) const;
  std::string find_wrong_topic() const;
  std::string find_wrong_value() const;

  Household& house_;
  const Truth& truth_;
  const Witness& witness_;
  const CommandJudge& commands_;
  const Excuses& excuses_;
  const Setting* hours_;
  std::map<const Setting*, std::string> published_;
  std::map<std::string, Time> passed_for_;  ///< when silence could last have meant each value
  std::optional<config::Config> neighbour_;
  bool expects_conflict_ = false;
  bool online_ = false;
  bool last_seen_on_ = false;
  bool has_warned_ = false;
  bool hours_must_be_known_ = false;
};

}  // namespace tests
