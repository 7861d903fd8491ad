#pragma once

#include "tests/simulation/line_judge.hpp"
#include "tests/simulation/target_judge.hpp"
#include "tests/simulation/topic_judge.hpp"

namespace tests {

/// Watches a household, and throws std::logic_error at the first broken promise.
class Judge {
 public:
  Judge(Household& house, bool narrate);

  /// Prints a line of the story, if it is being told.
  void say(const std::string& text) const;

  Excuses excuses;
  Truth truth;
  Witness witness;
  CommandJudge commands;
  LineJudge line;
  TopicJudge topics;
  TargetJudge target;

 private:
  void watch_line();
  void watch_broker();

  Household& house_;
  bool narrate_;
};

}  // namespace tests
