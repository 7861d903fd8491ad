#pragma once

#include "config/config.hpp"
#include "config/place.hpp"

namespace config {

inline constexpr std::size_t max_projectors = 1000;

/// Reads the `projectors` list. Throws BadInput.
std::vector<Projector> read_projectors(const Place& list, const protocol::Timings& defaults);

/// Reads a user's own model description. Throws BadInput.
std::shared_ptr<const protocol::Model> load_model_file(const std::string& path);

}  // namespace config
