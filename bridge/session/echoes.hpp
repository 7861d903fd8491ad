#pragma once

#include <map>

#include "protocol/engine/command.hpp"
#include "protocol/io/runtime.hpp"

namespace bridge {

/// Ends the loops of a widget that passes one projector's values back as commands. Nothing tells
/// such an echo from a person's wish, so every command runs. What goes round in circles is instead
/// left unanswered until the echoes have died away, and is then published once.
class Echoes {
 public:
  struct Events {
    /// Publish this setting again, as a dashboard may show a value that did not come true.
    std::function<void(const protocol::Setting&)> correct;
    /// Stop publishing values, or go on.
    std::function<void(bool is_paused)> pause;
  };

  Echoes(protocol::Runtime& runtime, Events events);

  /// Call one of these as each command arrives.
  void on_command(const protocol::Command& command);
  void on_rejected_command(const protocol::Setting& setting) { note_arrival(setting); }

  /// Whether to correct a failed command now. If not, `Events::correct` may follow.
  bool may_correct(const protocol::Setting& setting, const protocol::Value& value);
  void correct_later(const protocol::Setting& setting, const protocol::Value& value);
  /// For news that cannot wait.
  void end_pause();

 private:
  using Wish = std::pair<const protocol::Setting*, protocol::Value>;
  struct Returns {
    int count = 0;
    base::Time last;
  };

  void note_arrival(const protocol::Setting& setting);
  int& corrections_of(const Wish& wish);
  void make_owed_corrections();

  protocol::Runtime& runtime_;
  Events events_;

  // A command fails, the correction comes back as a command, and that fails too.
  std::map<Wish, int> corrections_;
  std::map<const protocol::Setting*, protocol::Value> owed_;
  base::Time echoes_end_;  ///< of all that was published in answer to a loop
  base::Timer owed_timer_;

  // Two values are under way at once, and the echo of each undoes the other.
  std::map<Wish, Returns> returns_;
  std::map<const protocol::Setting*, protocol::Value> latest_;
  base::Time last_command_;
  bool is_paused_ = false;
  base::Timer pause_timer_;
};

}  // namespace bridge
