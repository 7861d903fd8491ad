#include "simulator/quirks.hpp"

#include <algorithm>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace simulator {
namespace {

using namespace std::chrono_literals;
using protocol::Framing;

struct Switch {
  std::string_view name;
  void (*apply)(Quirks&);
  bool is_workable = true;
};

constexpr double sometimes = 0.05;

const std::vector<Switch>& switches() {
  static const std::vector<Switch> all{
      {"ack-bare", [](Quirks& q) { q.acknowledgement = Shape::bare; }},
      {"ack-value", [](Quirks& q) { q.acknowledgement = Shape::value; }},
      {"ack-mixed", [](Quirks& q) { q.acknowledgement = Shape::mixed; }},
      {"refusal-code", [](Quirks& q) { q.refusal = Shape::code; }},
      {"refusal-mixed", [](Quirks& q) { q.refusal = Shape::mixed; }},
      {"crc-whole-frame", [](Quirks& q) { q.framing = Framing::whole_frame_crc; }},
      {"crc-printed", [](Quirks& q) { q.framing = Framing::printed_crc; }},
      {"row-as-printed", [](Quirks& q) { q.framing = Framing::printed_row; }},
      {"crc-unchecked", [](Quirks& q) { q.framing.reset(); }},
      {"power-toggle", [](Quirks& q) { q.power_toggles = true; }},
      {"power-off-prompt", [](Quirks& q) { q.power_off_prompts = true; }},
      {"silent-standby", [](Quirks& q) { q.silent_in_standby = true; }},
      {"shows-cooling", [](Quirks& q) { q.silent_in_cooling = false; }},
      {"standby-reads", [](Quirks& q) { q.reads_in_standby = true; }},
      {"old-firmware",
       [](Quirks& q) {
         q.missing_codes = {0x26, 0x65, 0x6a, 0x84};
       }},
      {"wide-frequencies", [](Quirks& q) { q.wide_frequencies = true; }},
      {"first-press-shows", [](Quirks& q) { q.first_press_only_shows = true; }},
      {"slow-read-back", [](Quirks& q) { q.read_back_lag = 1500ms; }},
      {"deaf-after-source", [](Quirks& q) { q.deaf_after_source = 2500ms; }},
      {"deaf-warm-up", [](Quirks& q) { q.deaf_in_warm_up = 60s; }},
      {"late-cooling", [](Quirks& q) { q.cooling_shows_after = 7s; }},
      {"slow-boot", [](Quirks& q) { q.boot_time = 8s; }},
      {"standby-refusal", [](Quirks& q) { q.refuses_status_in_standby = true; }},
      {"ignored-reads",
       [](Quirks& q) {
         q.ignored_reads = {0x61, 0x65};
       }},
      {"full-replies", [](Quirks& q) { q.short_replies = false; }},
      {"unsolicited", [](Quirks& q) { q.unsolicited_frames = true; }},
      {"text", [](Quirks& q) { q.debug_text = true; }},
      {"echo", [](Quirks& q) { q.echo = true; }},
      {"split", [](Quirks& q) { q.faults.split = 1; }},
      {"stalled", [](Quirks& q) { q.faults.stalled = sometimes; }},
      {"late", [](Quirks& q) { q.faults.late = sometimes; }},
      {"lost", [](Quirks& q) { q.faults.lost_reply = q.faults.lost_request = sometimes / 2; }},
      {"truncated", [](Quirks& q) { q.faults.truncated = sometimes; }},
      {"noise", [](Quirks& q) { q.faults.noise = sometimes; }},
      {"corrupt-status", [](Quirks& q) { q.faults.corrupt_status = sometimes; }},
      {"bare-status", [](Quirks& q) { q.bare_status = true; }, false},
      {"garbled", [](Quirks& q) { q.garbled_replies = true; }, false},
  };
  return all;
}

std::vector<std::string> switch_names(bool only_workable) {
  std::vector<std::string> names;
  for (const Switch& known : switches()) {
    if (known.is_workable || !only_workable) {
      names.emplace_back(known.name);
    }
  }
  return names;
}

}  // namespace

std::vector<std::string> dialect_switches() { return switch_names(true); }

void apply_habits(Quirks& quirks, const protocol::Model& model) {
  quirks.short_replies = true;
  quirks.silent_in_standby =
      quirks.silent_in_standby || model.silent_in_standby || model.silent_in_cooling;
  quirks.silent_in_cooling = model.silent_in_cooling;
  // No source says what a bare status is during warm-up.
  if (!model.status().short_replies.bare_values.empty()) {
    quirks.deaf_in_warm_up = quirks.warm_up;
  }
}

void apply_dialect(Quirks& quirks, std::string_view list) {
  while (!list.empty()) {
    const std::size_t end = std::min(list.find(','), list.size());
    const std::string_view name = base::trim(list.substr(0, end));
    list.remove_prefix(std::min(end + 1, list.size()));
    const auto found = std::find_if(switches().begin(), switches().end(),
                                    [name](const Switch& known) { return known.name == name; });
    if (found == switches().end()) {
      const auto names = switch_names(false);
      throw base::BadInput("There is no dialect " + base::quote(name) + "." +
                           base::did_you_mean(name, names) + " The dialects are " +
                           base::join(names) + ".");
    }
    found->apply(quirks);
  }
}

}  // namespace simulator
