#pragma once

#include "bridge/home_assistant/api.hpp"

/// Home Assistant makes and changes a helper through the same forms that its own pages show.
namespace bridge::home_assistant {

/// Returns the id of its config entry.
std::string create_template_helper(Api& api, const std::string& type, const protocol::Json& form);

protocol::Json read_options(Api& api, const std::string& entry_id);
/// An option that the form leaves out is removed.
void write_options(Api& api, const std::string& entry_id, const protocol::Json& form);

}  // namespace bridge::home_assistant
