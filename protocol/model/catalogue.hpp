#pragma once

#include <memory>

#include "base/json.hpp"
#include "protocol/model/model.hpp"

namespace protocol {

std::vector<std::string> built_in_model_names();

/// Takes the name as people write it ("Dell 7700 FullHD"). Throws BadInput.
std::shared_ptr<const Model> built_in_model(std::string_view name);

/// False for a model file, even one that has the name of a built-in model.
bool is_built_in(const Model& model);

/// Reads a description in the format of docs/model-files.md. Throws BadInput.
std::shared_ptr<const Model> parse_model(std::string_view json_text);

/// The roles, dashboard and film of a description that does not state its own.
const base::Json& description_defaults();

}  // namespace protocol
