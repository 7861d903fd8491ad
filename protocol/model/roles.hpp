#pragma once

#include "protocol/model/field.hpp"
#include "protocol/model/model.hpp"

// What a description's settings are for. Where `root` is silent, data/_defaults.json decides.
// Each function throws BadInput.
namespace protocol {

void assign_roles(const Field& root, Model& model);

/// These two need the roles assigned.
Dashboard read_dashboard(const Field& root, const Model& model);
std::vector<std::pair<std::string, Value>> read_film(const Field& root, const Model& model);

}  // namespace protocol
