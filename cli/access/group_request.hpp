#pragma once

#include "cli/access/access.hpp"
#include "cli/access/building.hpp"
#include "cli/terminal/console.hpp"

namespace cli {

/// Sends commands to a building's rooms, and finds out how each room has fared. Every call blocks.
class GroupRequest {
 public:
  struct Outcome {
    Room room;
    Trouble trouble;
    bool is_over = false;
    bool was_skipped = false;      ///< there was nothing to send to it
    protocol::Value power;         ///< that it was switched to; unknown if the scene has none
    std::string unanswered_topic;  ///< where its command went, until all its results are in
  };

  GroupRequest(Building& building, const protocol::Timings& timings);
  GroupRequest(const GroupRequest&) = delete;
  GroupRequest& operator=(const GroupRequest&) = delete;
  ~GroupRequest();

  /// One message on the group's topic.
  void send_to_group(const Texts& scene);
  /// A message on each room's own topic, for scenes that differ. Nothing goes out for an empty one.
  void send_to_rooms(const std::function<Texts(const Room&)>& scene_for);
  /// Until warm-up or cooling has ended in each room that is ok so far.
  void wait_until_settled();

  const std::vector<Outcome>& outcomes() const { return outcomes_; }
  /// The rooms whose command has neither ended nor been refused by the broker.
  std::vector<std::string> rooms_that_may_still_obey() const;

 private:
  void send(const std::string& topic, const Texts& scene);
  void await_answers();
  void give_up_on_silent_bridges();
  void give_up_on_all(const Trouble& trouble);
  bool is_awaited(const Outcome& outcome) const;
  void on_message(const mqtt::Message& message);
  void on_result(Outcome& outcome, const base::Json& result);
  void on_answer(const base::Json& answer);
  /// Shows the rooms that it waits for, unless `done` comes true within a second.
  void wait_a_second_for(const std::function<bool()>& done);

  Building& building_;
  protocol::Timings timings_;
  std::string transaction_ = unique_token();
  std::vector<Outcome> outcomes_;
  std::vector<std::string> topics_sent_to_;
  std::set<std::string> bridges_to_answer_;
  std::map<std::string, base::Time> last_signs_;  ///< that a bridge is at work, by its id
  Progress progress_;
  int seconds_waited_ = 0;
};

}  // namespace cli
