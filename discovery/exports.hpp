#pragma once

#include <functional>

#include "base/json.hpp"
#include "discovery/device.hpp"

namespace discovery {

/// A Home Assistant dashboard with a view for each projector, as YAML.
std::string export_dashboard(const std::vector<Device>& devices);

/// One view of that dashboard.
base::Json dashboard_view(const Device& device);
std::string dashboard_view_path(std::string_view projector_id);

/// A projector on the overview, by its entity ids. All but the first two may be empty.
struct OverviewRoom {
  std::string power;
  std::string status;
  std::string off_at;
  std::string attention;
  std::string failure;
  std::string view_path;
};
/// It needs no `Device`, as the projector may be another bridge's.
OverviewRoom overview_room(const std::function<std::string(const Entity&)>& entity_id_of,
                           std::string view_path);

/// The dashboard's first view. A single projector is its own overview, and needs none.
base::Json overview_view(const std::vector<OverviewRoom>& rooms);
inline constexpr std::size_t fewest_rooms_for_overview = 2;
inline constexpr const char* overview_path = "all-projectors";

/// A Universal Media Player for each projector, as YAML.
std::string export_media_player(const std::vector<Device>& devices,
                                std::string_view device_class = "projector");

/// The form of a template media player that does the same, on the device with this registry id.
base::Json template_player(const Device& device, const std::string& device_id);

/// A Node-RED flow of core nodes for any number of projectors, as JSON. It holds no credentials.
std::string export_node_red(const config::Mqtt& mqtt);

}  // namespace discovery
