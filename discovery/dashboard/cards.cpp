#include "discovery/dashboard/cards.hpp"

#include <nlohmann/json.hpp>

namespace discovery {

// An error may quote what someone has sent. Escaped and on one line of HTML, it stays text.
const char* const trouble_macros = R"({%- macro problems_of(sensor) -%}
{%- set words = {
  'still_on': 'It is still on after its time.',
  'out_of_reach': 'It is out of reach, and its lamp may be on.',
  'warm_up_failed': 'It failed to warm up.',
  'too_hot': 'It is too hot.',
  'lamp_due': 'Its lamp or laser is due for a change.'} -%}
{%- for problem in (sensor and state_attr(sensor, 'problems')) or [] -%}
{{ words.get(problem, problem) | e }}{{ ' ' }}
{%- endfor -%}
{%- endmacro -%}
{%- macro failure_of(event) -%}
{%- set at = states(event) | as_timestamp(0) if event else 0 -%}
{%- if now().timestamp() - at < 300 -%}
{%- set what = [(state_attr(event, 'setting') or 'a command') | replace('_', ' '),
  state_attr(event, 'value')] | reject('none') | join(' ') -%}
{{ '{} failed at {}. {}'.format(
  what[:1] | upper ~ what[1:],
  at | timestamp_custom('%H:%M'), state_attr(event, 'error')) | regex_replace('\\s+', ' ') | e }}
{%- endif -%}
{%- endmacro -%}
)";

base::Json performing(std::string_view action, const base::Json& entity_ids) {
  return {{"action", "perform-action"},
          {"perform_action", action},
          {"target", {{"entity_id", entity_ids}}}};
}

base::Json action_tile(const std::string& entity, std::string_view name, std::string_view icon,
                       const base::Json& action, int columns) {
  return {{"type", "tile"},
          {"entity", entity},
          {"name", name},
          {"icon", icon},
          {"hide_state", true},
          {"tap_action", action},
          {"icon_tap_action", action},
          {"grid_options", {{"columns", columns}}}};
}

}  // namespace discovery
