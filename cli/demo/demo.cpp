#include <fmt/core.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "bridge/service/service.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/demo/private_broker.hpp"
#include "cli/terminal/console.hpp"
#include "protocol/model/value_json.hpp"
#include "simulator/server.hpp"

namespace cli {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string pattern = fs::temp_directory_path() / "projector-bridge-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) {
      throw std::system_error(errno, std::generic_category(), "Cannot make " + pattern);
    }
    path_ = pattern;
  }
  ~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }
  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

std::string shell_quote(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    quoted += c == '\'' ? "'\\''" : std::string(1, c);
  }
  return quoted + "'";
}

std::string what_to_try(const config::Config& config) {
  const protocol::Model& model = *config.projectors.front().model;
  base::Json scene{{model.power().name, "ON"}};
  for (const auto& [name, value] : model.film) {
    scene[name] = protocol::to_json(value);
  }
  const config::Mqtt& mqtt = config.mqtt;
  const std::string broker =
      fmt::format("-h {} -p {}", mqtt.url.endpoint.host, mqtt.url.endpoint.port);
  const auto topic = [&](std::string_view suffix) {
    return shell_quote(bridge::Topics(config).of(config.projectors.front().id, suffix));
  };
  const std::string watched =
      fmt::format("{} -t {} -t {} -t {}", topic("state/status"), topic("state/source"),
                  topic("state/volume"), topic("result"));
  return fmt::format(
      "\nA simulated {0} is in standby. Its broker is {1}.\n\n"
      "Watch it from a second terminal:\n\n"
      "  mosquitto_sub {2} -v -t {3}\n\n"
      "From a third, switch it on and set it up for a film (warm-up takes 8 s):\n\n"
      "  mosquitto_pub {2} -t {4} -m {5}\n\n"
      "{6}Publish OFF to the same topic to switch it off. Ctrl-C ends the demo.\n\n",
      model.name, to_string(mqtt.url), broker, watched, topic("set"),
      shell_quote(base::dump_json(scene)),
      mqtt.username.empty() && !mqtt.url.tls
          ? ""
          : "Add your broker's login and TLS options to both.\n");
}

struct DemoArguments {
  std::string broker;
  config::Flags projector;
};

int demo(const DemoArguments& arguments) {
  config::Flags flags = arguments.projector;
  if (flags.model.empty()) {
    flags.model = "7700FullHD";
  }
  const auto model = config::load_model(flags);
  const TemporaryFolder folder;
  flags.id = "demo";
  flags.port = folder.path() / "projector";
  std::optional<PrivateBroker> broker;
  if (arguments.broker.empty()) {
    broker.emplace(folder.path());
  }

  config::Config config =
      config::load_flags(flags, config::Environment::of_process(),
                         broker ? to_string(broker->endpoint()) : arguments.broker);
  // It clears its bridge's topics at the end, and a real bridge may run on this machine.
  config.bridge.id = "demo-" + config.bridge.id.substr(0, 59);
  config.projectors.front().name = "Demo projector";
  config.state_dir = folder.path() / "state";

  base::EventLoop loop;
  simulator::Quirks quirks{.warm_up = 8s, .cooling = 5s};
  simulator::apply_habits(quirks, *model);
  const simulator::Server projector(loop, model, quirks, false, flags.port);
  bridge::Service service(
      loop, [&] { return config; }, true);
  // By then the bridge has subscribed, so the first command is not lost.
  base::Timer greeting(loop, [&] { print(what_to_try(config)); });
  greeting.after(700ms);
  service.run();
  return exit_done;
}

}  // namespace

Subcommand demo_command() {
  const auto arguments = std::make_shared<DemoArguments>();
  return {.name = "demo",
          .summary = "Run the bridge with a simulated projector, and print what to try",
          .options = {broker_option(arguments->broker,
                                    "Use this MQTT broker instead of starting a private Mosquitto"),
                      model_option(arguments->projector), model_file_option(arguments->projector)},
          .examples = {"demo", "demo --model 4220 --broker mqtt://broker.lan"},
          .footer = login_without_file,
          .if_extra_word = "Put --model before a model, and --broker before a broker's address.",
          .run = [arguments] { return demo(*arguments); }};
}

}  // namespace cli
