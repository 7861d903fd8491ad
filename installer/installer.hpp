#pragma once

#include "config/config.hpp"
#include "installer/api.hpp"
#include "installer/report.hpp"

namespace installer {

struct Options {
  base::Duration discovery_wait = std::chrono::seconds(30);
  bool dry_run = false;
  bool force = false;
  /// The caller's step, which goes first. The rule for the night is the bridge's to keep.
  std::function<void(Api&, Report&)> settle_night_off = [](Api&, Report&) {};
};

/// Both can be run again after any failure. They throw std::runtime_error. If only some projectors
/// are discovered, `install` does its work for those, and throws afterwards.
void install(Api& api, const config::Config& config, const Options& options,
             const Report::Print& print);
void remove(Api& api, const config::Config& config, const Options& options,
            const Report::Print& print);

}  // namespace installer
