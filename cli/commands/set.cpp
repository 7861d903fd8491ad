#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "bridge/topics/payloads.hpp"
#include "bridge/topics/requests.hpp"
#include "cli/access/access.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/set_arguments.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/near_misses.hpp"
#include "cli/terminal/console.hpp"
#include "protocol/model/value_json.hpp"

namespace cli {

std::vector<std::pair<std::string, std::string>> typed_settings(const SetArguments& arguments) {
  const std::vector<std::string>& words = arguments.words;
  if (!arguments.is_written_as_scene() && words.size() <= 2) {
    return {{words[0], words.size() == 2 ? words[1] : ""}};
  }
  std::vector<std::pair<std::string, std::string>> pairs;
  for (const std::string& word : words) {
    const std::size_t sign = word.find('=');
    if (sign == std::string::npos) {
      throw base::BadInput(
          "Too many arguments. Write one setting as in \"set volume 8\", or several as in \"set "
          "power=on volume=8\". A value that holds a space needs quotes around it.");
    }
    pairs.emplace_back(word.substr(0, sign), word.substr(sign + 1));
  }
  return pairs;
}

namespace {

using protocol::Result;
using protocol::Status;

/// The bridge's own advice is written for someone who publishes on its topics.
std::string explain_guard(const SetArguments& arguments, const protocol::Setting& setting) {
  const std::string_view guard = to_string(setting.guard);
  return is_direct(arguments)
             ? fmt::format("{} is guarded. To use it, give \"--allow {}\".", setting.name, guard)
             : fmt::format(
                   "{} is guarded. To use it, add \"allow: [{}]\" to this projector in {}. {}",
                   setting.name, guard, arguments.source.file,
                   reload_advice(arguments.source.file));
}

/// Checks every name and value, and adds those that are wrong to `rejections`.
Scene parse_scene(const SetArguments& arguments, const config::Projector& projector,
                  std::vector<Result>& rejections) {
  Scene scene;
  for (auto [name, text] : typed_settings(arguments)) {
    const protocol::Setting* setting = projector.model->find(name);
    if (arguments.words == std::vector{name} && setting != nullptr &&
        setting->type == protocol::Type::action) {
      text = "PRESS";
    }
    bridge::Requests requests = bridge::parse_set(projector, name, text);
    for (Result& rejected : requests.rejections) {
      if (rejected.reason == protocol::Reason::not_allowed) {
        rejected.error = explain_guard(arguments, projector.model->at(rejected.name));
      }
      const std::string meant = setting == nullptr && arguments.words == std::vector{name}
                                    ? suggest_for_lone_value(*projector.model, name)
                                    : "";
      if (!meant.empty()) {
        rejected.error = fmt::format("{} is a value, not a setting.{}", base::quote(name), meant);
      }
      rejections.push_back(std::move(rejected));
    }
    for (protocol::Command& command : requests.commands) {
      if (command.setting->is_own() && is_direct(arguments)) {
        throw base::BadInput("Only the running bridge takes " + command.setting->name +
                             ". Leave out --port and --model.");
      }
      if (!scene.texts.emplace(command.setting->name, text).second) {
        rejections.push_back(
            bridge::rejection(command.setting->name, "This setting is named twice."));
      }
      scene.commands.push_back(std::move(command));
    }
  }
  return scene;
}

/// Adds what fits and was not typed, and lists what does not fit.
void add_from_file(Scene& scene, const protocol::Model& model, const Texts& file) {
  const Fit fit = fit_to(protocol::settings_json(model), file);
  for (const auto& [name, why] : fit.skipped) {
    print_error(printable(fmt::format("{}: skipped: {}", name, why)));
  }
  if (fit.texts.empty()) {
    throw base::BadInput("Nothing in the file fits this projector, so nothing was sent.");
  }
  for (const auto& [name, text] : fit.texts) {
    if (scene.texts.emplace(name, text).second) {
      scene.commands.push_back(protocol::parse_command(model, model.at(name), text, {}));
    }
  }
}

/// Prints the results of a scene as they come, and knows when all is over.
class SceneReport final : public SceneListener {
 public:
  SceneReport(const SetArguments& arguments, const config::Projector& projector, const Scene& scene,
              std::size_t results_due)
      : arguments_(arguments),
        projector_(projector),
        scene_(scene),
        results_due_(results_due),
        waits_(arguments.wait) {}

  void on_result(const Result& result) override {
    ++results_;
    is_ok_ = is_ok_ && result.status == Status::ok;
    was_off_ = was_off_ || result.reason == protocol::Reason::projector_off;
    if (result.name == projector_.model->power().name) {
      commanded_power_ = result.value;
      waits_ = waits_ && result.status == Status::ok;
    }
    waits_ = waits_ && result.reason != protocol::Reason::link_down &&
             result.reason != protocol::Reason::no_answer;
    print_result(result);
  }

  bool has_all_results() const override { return results_ >= results_due_; }

  bool is_done(const PowerState& now) override {
    if (!has_all_results() || !waits_) {
      return has_all_results();
    }
    if (!power_wait_) {
      power_wait_.emplace(projector_.timings, commanded_power_, base::Clock::now());
    }
    try {
      waits_ = !power_wait_->is_over(now, base::Clock::now());
    } catch (const std::runtime_error& error) {
      print_failure(error.what());
      is_ok_ = waits_ = false;
      last_line_.clear();
    }
    return !waits_;
  }

  /// Returns the exit status.
  int finish() const {
    if (!last_line_.empty()) {
      print(last_line_);
    }
    if (was_off_ && !arguments_.json && !protocol::is_known(commanded_power_)) {
      print_error(
          "To switch it on in the same command, write each setting as NAME=VALUE, and add "
          "power=on.");
    }
    return is_ok_ ? exit_done : was_rejected_ ? exit_bad_usage : exit_failed;
  }

 private:
  void print_result(Result result) {
    result.is_last = has_all_results();
    was_rejected_ = was_rejected_ || result.status == Status::rejected;
    const std::string name = arguments_.is_written_as_scene() || !arguments_.file.empty()
                                 ? printable(result.name) + ": "
                                 : "";
    if (arguments_.json) {
      print(bridge::result_payload(result));
    } else if (result.status != Status::ok) {
      print_failure(fmt::format("{}{}: {}", name, to_string(result.status), result.error));
    } else if (waits_ && result.is_last) {
      last_line_ = name + describe_success(result);
    } else {
      print(name + describe_success(result));
    }
  }

  std::string describe_success(const Result& result) const {
    if (!result.reply.empty()) {
      return protocol::to_hex(result.reply);
    }
    return is_as_typed(result) ? coloured_state("ok") : printable(protocol::to_text(result.value));
  }

  /// Spelling does not count: "8.0" is 8, "true" is ON, and any name of an input is that input.
  bool is_as_typed(const Result& result) const {
    const auto command =
        std::ranges::find(scene_.commands, result.name,
                          [](const protocol::Command& each) { return each.setting->name; });
    if (command == scene_.commands.end()) {
      return true;
    }
    if (command->setting->is_own()) {
      return command->value == result.value || !protocol::is_known(result.value);
    }
    return !command->is_relative() && (command->setting->type != protocol::Type::number ||
                                       base::parse_number(scene_.texts.at(result.name)) ==
                                           base::parse_number(protocol::to_text(result.value)));
  }

  const SetArguments& arguments_;
  const config::Projector& projector_;
  const Scene& scene_;
  std::size_t results_due_;
  std::size_t results_ = 0;
  protocol::Value commanded_power_;
  std::optional<PowerWait> power_wait_;
  std::string last_line_;  ///< held back until the wait has ended well
  bool waits_;
  bool is_ok_ = true;
  bool was_rejected_ = false;
  bool was_off_ = false;
};

int set(const SetArguments& arguments) {
  if (arguments.words.empty() && arguments.file.empty()) {
    throw base::BadInput(
        "Say what to set, as in \"set power on\" or \"set power=on volume=8\". \"projector-bridge "
        "models MODEL\" lists a model's settings.");
  }
  const config::Config config = load_file_or_options(arguments);
  const Texts file = arguments.file.empty() ? Texts() : read_settings_file(arguments.file);
  if (!arguments.group.empty()) {
    return set_group(arguments, config, file);
  }
  check_first_word_is_no_id(config, arguments, "set");
  const config::Projector& projector = choose_projector(config, arguments.projector_id);
  std::vector<Result> rejections;
  Scene scene = parse_scene(arguments, projector, rejections);
  if (!file.empty()) {
    add_from_file(scene, *projector.model, file);
  }
  SceneReport report(arguments, projector, scene,
                     rejections.empty() ? scene.commands.size() : rejections.size());
  for (const Result& rejected : rejections) {
    report.on_result(rejected);
  }
  if (rejections.empty() && is_direct(arguments)) {
    command_directly(projector, scene, arguments.trace, report);
  } else if (rejections.empty()) {
    command_through_broker(arguments.source.file, config, projector, scene, report);
  } else if (!scene.commands.empty()) {
    print_error("Nothing was sent.");
  }
  return report.finish();
}

}  // namespace

Subcommand set_command() {
  const auto arguments = std::make_shared<SetArguments>();
  Subcommand command = setting_command(
      "set", "Change one or several settings of a projector or a group",
      {"set power on --wait", "set volume +2", "set power=on source=\"HDMI 1\" volume=8",
       "set --group floor1 --from hall.json power=on", "set --group all power off"},
      *arguments);
  command.options.push_back(group_option(arguments->group).excluding({"--id", "--port"}));
  command.options.push_back(Option{"--from", &arguments->file,
                                   "Apply the settings that \"get --settings\" has printed", "FILE"}
                                .not_empty());
  command.options.push_back(allow_option(arguments->projector));
  command.options.push_back(
      {"--wait", &arguments->wait, "Return only once warm-up or cooling has ended"});
  std::vector<std::string>* const words = &arguments->words;
  for (Option word :
       {Option{"name", Word{words}, "The setting"}, Option{"value", Word{words}, "Its new value"},
        Option{"more", Word{words, true}, "For several settings, write each as NAME=VALUE"}}) {
    // Only the model says which settings are passwords, and that is not loaded yet.
    word.is_secret = [](std::string_view) { return true; };
    command.options.push_back(std::move(word));
  }
  command.run = [arguments] { return set(*arguments); };
  return command;
}

}  // namespace cli
