#pragma once

#include "config/load.hpp"

/// The subcommands. Each returns an exit status, or throws: BadInput for bad usage or
/// configuration, anything else for a failure.
namespace cli {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_usage = 2;

inline constexpr const char* default_config_file = "/etc/projector-bridge/projector-bridge.yaml";

/// Whatever the chosen subcommand takes.
struct Arguments {
  std::string config_file = default_config_file;
  std::string broker;
  config::Flags projector;
  std::string projector_id;        ///< empty unless it is given, unlike `projector.id`
  std::string name;                ///< a kind of export, or a projector's id
  std::string bridge_id;           ///< of another bridge, for `forget`
  std::vector<std::string> words;  ///< what follows `get`, `set` or `help`
  bool wait = false;
  bool assume_yes = false;
  bool dry_run = false;
  bool json = false;
  bool trace = false;
  std::string report_file;
  std::string device_class = "projector";

  struct Setup {
    std::optional<std::string> name;
    std::string username;
    std::string password_file;
    std::string ca_file;
    std::optional<bool> power_on;
    std::optional<bool> start;
    bool offer_home_assistant = true;
    bool probe = true;
    bool test_broker = true;
  } setup;

  struct HomeAssistant {
    std::optional<std::string> url;
    std::optional<std::string> token_file;
    std::string ca_file;
    std::optional<std::string> night_off;
    std::string wait = "30s";
    bool dry_run = false;
    bool force = false;
  } home_assistant;

  struct Simulation {
    std::string pty;
    std::string listen;
    std::string dialect;
    std::string warm_up = "8s";
    std::string cooling = "5s";
    int count = 1;
    bool on = false;
    bool unthrottled = false;
    bool console = false;
  } simulation;
};

int setup(const Arguments& arguments);
int status(const Arguments& arguments);
int watch(const Arguments& arguments);
int run(const Arguments& arguments);
int check(const Arguments& arguments);
int export_for_client(const Arguments& arguments);
int install_in_home_assistant(const Arguments& arguments);
int remove_from_home_assistant(const Arguments& arguments);
int demo(const Arguments& arguments);
int get(const Arguments& arguments);
int set(const Arguments& arguments);
int probe(const Arguments& arguments);
int models(const Arguments& arguments);
int simulate(const Arguments& arguments);
int forget(const Arguments& arguments);

/// Parses the command line and runs the subcommand.
int main(int argc, char** argv);

}  // namespace cli
