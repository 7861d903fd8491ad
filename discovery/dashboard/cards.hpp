#pragma once

#include "base/json.hpp"

/// What both kinds of view are made of.
namespace discovery {

inline constexpr int full_width = 12;

/// Jinja that defines `problems_of(sensor)` and `failure_of(event)`. Each gives an HTML sentence
/// for what has gone wrong, or nothing. An entity id may be empty.
extern const char* const trouble_macros;

base::Json performing(std::string_view action, const base::Json& entity_ids);

/// A tile that performs an action wherever it is tapped. Unlike a switch or a slider, it has no
/// position of its own that could be wrong after a command has failed.
base::Json action_tile(const std::string& entity, std::string_view name, std::string_view icon,
                       const base::Json& action, int columns);

}  // namespace discovery
