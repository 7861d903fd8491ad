#pragma once

#include "installer/api.hpp"

/// Home Assistant makes and changes a helper through the same forms that its own pages show.
namespace installer {

/// Returns the id of its config entry.
std::string create_template_helper(Api& api, const std::string& type, const base::Json& form);

base::Json read_options(Api& api, const std::string& entry_id);
/// An option that the form leaves out is removed.
void write_options(Api& api, const std::string& entry_id, const base::Json& form);

}  // namespace installer
