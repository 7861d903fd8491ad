#pragma once

#include "config/config.hpp"
#include "config/place.hpp"

namespace config {

inline constexpr std::size_t max_projectors = 1000;

/// The keys of one entry of the list.
const std::vector<std::string>& projector_keys();

/// A name for people, without surrounding space. Each throws BadInput.
std::string parse_name(std::string_view text);
void check_projector_id(const std::string& id);
void check_group_name(const std::string& name);
/// A projector may have the id "group", and its topics then go on with one of these words.
bool is_kept_from_groups(std::string_view name);

/// The same for two names of one device.
std::string identity_of_port(const protocol::Port& port);
/// The same for two ids that Home Assistant would give the same entity ids.
std::string identity_of_id(std::string id);

/// Reads the `projectors` list. Each starts as a copy of `defaults`. Throws BadInput.
std::vector<Projector> read_projectors(const Place& list, const Projector& defaults);

/// What deserves a word about the `projectors` that were read from `list`.
std::vector<std::string> warnings_about(const Place& list,
                                        const std::vector<Projector>& projectors);

/// Reads a user's own model description. Throws BadInput.
std::shared_ptr<const protocol::Model> load_model_file(const std::string& path);

}  // namespace config
