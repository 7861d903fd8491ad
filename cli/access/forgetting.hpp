#pragma once

#include "cli/access/broker_visit.hpp"

namespace cli {

/// Sentences for the user. It has worked if there are no errors.
struct ForgetReport {
  std::vector<std::string> done;
  std::vector<std::string> errors;
};

/// Clears one projector's retained topics or, with an empty id, the whole bridge's. It leaves
/// alone what carries another identity than `installation`, unless that is empty. Throws
/// std::runtime_error.
ForgetReport forget_on(BrokerVisit& broker, const config::Config& config,
                       const std::string& installation, const std::string& id);
/// Says what that would remove. It only reads.
ForgetReport preview_forget_on(BrokerVisit& broker, const config::Config& config,
                               const std::string& installation, const std::string& id);

}  // namespace cli
