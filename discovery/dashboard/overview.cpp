#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "discovery/dashboard/cards.hpp"
#include "discovery/exports.hpp"

namespace discovery {
namespace {

using base::Json;

/// Those that need attention come first, and those that are known to be off come last. A table
/// wraps long names, where tiles would cut them off.
constexpr const char* table_template = R"(
{%- set words = {
  'on': 'On', 'warming_up': 'Warming up', 'cooling': 'Cooling down', 'standby': 'Off',
  'power_saving': 'Off, saving power', 'unavailable': 'Bridge offline'} -%}
{%- set all = namespace(rows=[]) -%}
{%- for room in rooms -%}
  {%- set status = states(room.status) -%}
  {%- set power = 'off' if status in ('cooling', 'standby', 'power_saving')
    else 'on' if status in ('on', 'warming_up') else 'unknown' -%}
  {%- set trouble = 'Its lamp may be on.' if status == 'unavailable'
    else (problems_of(room.attention) ~ failure_of(room.failure)) | trim -%}
  {%- set all.rows = all.rows + [dict(room,
    name=device_attr(room.status, 'name_by_user') or device_attr(room.status, 'name') or room.status,
    state=words.get(status, 'No answer' if states[room.status] else 'Not found'),
    trouble=trouble, is_fine=not trouble,
    power=power, rank=['on', 'unknown', 'off'].index(power),
    at=states(room.off_at) | as_timestamp(0) if room.off_at else 0)] -%}
{%- endfor -%}
{%- set by_power = all.rows | map(attribute='power') | list -%}
{%- set troubled = all.rows | rejectattr('is_fine') | list | count -%}
### {{ by_power.count('on') }} of {{ rooms | count }} on
{{- ', {} unknown'.format(by_power.count('unknown')) if 'unknown' in by_power }}
{{- ', {} {} attention'.format(troubled, 'needs' if troubled == 1 else 'need') if troubled }}

<table width="100%" role="presentation">
<tr><th align="left">Projector</th><th align="left">State</th><th align="left">Switches off</th></tr>
{%- for row in all.rows | sort(attribute='is_fine,rank,name') %}
<tr><td>
{%- if row.view %}<a href="./{{ row.view }}">{{ row.name | e }}</a>{% else %}{{ row.name | e }}{% endif -%}
</td><td>{{ row.state if row.power == 'off' else '<b>' ~ row.state ~ '</b>' }}</td><td>
{%- if row.at %}{{ row.at | timestamp_custom(
  '%a %H:%M' if (row.at - now().timestamp()) | abs > 86400 else '%H:%M') }}
{%- elif row.power == 'on' %}Not set{% endif %}</td></tr>
{%- if row.trouble %}
<tr><td colspan="3">
<ha-alert alert-type="warning">{{ row.name | e }}: {{ row.trouble }}</ha-alert></td></tr>
{%- endif %}
{%- endfor %}
</table>)";

}  // namespace

Json overview_view(const std::vector<OverviewRoom>& rooms) {
  std::string list;
  Json switches = Json::array();
  for (const OverviewRoom& room : rooms) {
    list += fmt::format(
        "\n  {{'status': {}, 'off_at': {}, 'attention': {}, 'failure': {}, 'view': {}}},",
        jinja_string(room.status), jinja_string(room.off_at), jinja_string(room.attention),
        jinja_string(room.failure), jinja_string(room.view_path));
    switches.push_back(room.power);
  }
  // The group's topic would need an administrator, and an access rule that allows it.
  Json all_off = performing("switch.turn_off", switches);
  all_off["confirmation"] = {{"text", fmt::format("Switch off all {} projectors?", rooms.size())}};
  const Json button{{"type", "button"},
                    {"name", "All off"},
                    {"tap_action", all_off},
                    {"grid_options", {{"columns", full_width}, {"rows", 1}, {"min_rows", 1}}}};
  const Json table{{"type", "markdown"},
                   {"content", fmt::format("{}{{%- set rooms = [{}] -%}}{}", trouble_macros, list,
                                           table_template)}};
  return {{"title", "All projectors"},
          {"path", overview_path},
          {"type", "sections"},
          {"sections", Json::array({{{"type", "grid"}, {"cards", Json::array({button, table})}}})}};
}

OverviewRoom overview_room(const std::function<std::string(const Entity&)>& entity_id_of,
                           std::string view_path) {
  return {.power = entity_id_of({"power", "switch"}),
          .status = entity_id_of({"status", "sensor"}),
          .off_at = entity_id_of({"off_at", "sensor"}),
          .attention = entity_id_of({attention_sensor_key, "binary_sensor"}),
          .failure = entity_id_of({failure_event_key, "event"}),
          .view_path = std::move(view_path)};
}

}  // namespace discovery
