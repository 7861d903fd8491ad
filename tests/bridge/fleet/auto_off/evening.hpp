#pragma once

#include <nlohmann/json.hpp>

#include "base/json.hpp"
#include "tests/bridge/fleet/memory/remembering.hpp"

namespace tests {

/// It is 20:00 on Friday, 15 January 2027 in London, and the projector is in standby.
class Evening : public Remembering {
 protected:
  explicit Evening(const std::string& model = "7700FullHD") : Remembering(model) {
    house.runtime.wall_time_at_start += 8h;
    projector().time_zone = base::TimeZone::parse("Europe/London");
  }

  config::Projector& projector() { return house.config.projectors.front(); }
  void write_rule(const std::string& key, const std::string& text) {
    std::ranges::find(config::auto_off_keys(), key, &config::AutoOffKey::name)
        ->set(projector().auto_off, text);
  }
  /// Lights the lamp with the remote control, at the moment at which the bridge starts.
  void start_film(const std::string& key, const std::string& text) {
    write_rule(key, text);
    use_remote("power", "ON");
    start();
    house.run_for(40s);
  }
  void set_clock(const std::string& time) {
    house.runtime.wall_time_at_start +=
        base::parse_iso_time(time, projector().time_zone).value() - house.runtime.wall_time();
  }
  Duration time_until(const std::string& time_of_day) {
    const base::WallTime now = house.runtime.wall_time();
    return base::WeeklyTimes::parse(time_of_day).first_after(now, projector().time_zone).value() -
           now;
  }
  void run_until(const std::string& time_of_day) { house.run_for(time_until(time_of_day)); }
  bool is_lit() {
    house.device.advance(house.now());
    return protocol::is_lit(house.device.phase());
  }
  void expect_off_at(const std::string& time_of_day) {
    house.run_for(time_until(time_of_day) - 2s);
    EXPECT_TRUE(is_lit()) << "before " << time_of_day;
    house.run_for(12s);
    EXPECT_FALSE(is_lit()) << "after " << time_of_day;
  }
  /// Sends it, and returns its result as "status value" or "status reason".
  std::string ask(const std::string& name, const std::string& value) {
    published.clear();
    send(name, value);
    house.run_for(3s);
    const base::Json result = base::parse_object(history(house.topic("result")).at(0));
    const std::string status = base::text_member(result, "status");
    return status + " " + base::text_member(result, status == "ok" ? "value" : "reason");
  }
  std::vector<std::string> alerts() const { return history(house.topic("result/alert")); }
  base::Json attention() const {
    return base::parse_object(house.retained(bridge_topic("health/cinema"))).at("attention");
  }
};

}  // namespace tests
