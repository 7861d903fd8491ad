#pragma once

#include "cli/access/power_wait.hpp"
#include "protocol/engine/command.hpp"

/// The two ways in which `get` and `set` reach a projector: direct.cpp opens its port, and
/// through_broker.cpp asks the running bridge. Each throws std::runtime_error if it cannot.
namespace cli {

/// One for each of the model's settings, by its name.
using Readings = std::map<std::string, protocol::Value>;
/// Values as they were typed, by setting name.
using Texts = std::map<std::string, std::string>;

/// A null `setting` reads them all. The status is always among the readings.
Readings read_directly(const config::Projector& projector, const protocol::Setting* setting,
                       bool trace);
Readings read_through_broker(const std::string& config_file, const config::Config& config,
                             const config::Projector& projector, const protocol::Setting* setting);

/// The commands of one `set`, which have all been checked.
struct Scene {
  std::vector<protocol::Command> commands;
  Texts texts;
  std::string label;  ///< starts the transaction, for whoever asks later who has sent it
};

class SceneListener {
 public:
  virtual ~SceneListener() = default;
  virtual void on_result(const protocol::Result& result) = 0;
  virtual bool has_all_results() const = 0;
  /// It is asked after every change, and at least once a second.
  virtual bool is_done(const PowerState& now) = 0;
};

/// Each returns when the listener is done.
void command_directly(const config::Projector& projector, const Scene& scene, bool trace,
                      SceneListener& listener);
void command_through_broker(const std::string& config_file, const config::Config& config,
                            const config::Projector& projector, const Scene& scene,
                            SceneListener& listener);

/// For a command that has gone to the broker, but has got no result from these projectors.
std::string explain_late_command(const std::string& ids, const std::string& command_to_check);

/// Switches on a projector of any model, and waits for the picture.
void switch_on_directly(const protocol::Port& port);

}  // namespace cli
