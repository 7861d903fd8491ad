#pragma once

#include "config/config.hpp"
#include "protocol/engine/command.hpp"

namespace bridge {

inline constexpr std::size_t max_payload_size = std::size_t{16} * 1024;

inline constexpr const char* no_guarded_command_for_group =
    "A group takes no guarded command. Send it to one projector.";
inline constexpr const char* no_toggle_for_group =
    "A group takes no TOGGLE, which would switch some members on and others off. Send ON or OFF.";

/// What one message asks for.
struct Requests {
  std::vector<protocol::Command> commands;
  std::vector<protocol::Result> rejections;

  void reject_all(protocol::Reason reason, const std::string& error);
  /// Rejects what is too risky for many projectors at once.
  void limit_to_group_commands(const protocol::Model& model);
};

/// What becomes of a scene that has a mistake.
enum class FaultyScene {
  answer_each_setting,  ///< each name ends up in one list or the other
  take_only_power,      ///< the rest gets one rejection, which takes little time
};

/// Reads a message on `set/<name>`, or on `set` if there is no name. It never throws.
Requests parse_set(const config::Projector& projector, const std::optional<std::string>& name,
                   std::string_view payload, FaultyScene faulty = FaultyScene::answer_each_setting);

protocol::Result rejection(std::string_view name, std::string error,
                           protocol::Reason reason = protocol::Reason::bad_payload);

}  // namespace bridge
