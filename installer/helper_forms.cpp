#include "installer/helper_forms.hpp"

#include "base/json.hpp"
#include "base/text.hpp"

namespace installer {
namespace {

using base::Json;

constexpr const char* new_entry_flows = "config/config_entries/flow";
constexpr const char* option_flows = "config/config_entries/options/flow";

std::string path_of_flow(const char* flows, const Json& flow) {
  return std::string(flows) + "/" + flow.at("flow_id").get<std::string>();
}

Json submit_form(Api& api, const char* flows, const Json& flow, const Json& form) {
  Json answer = api.rest("POST", path_of_flow(flows, flow), form);
  if (base::text_member(answer, "type") != "create_entry") {
    throw std::runtime_error("Home Assistant does not take the helper's form: " +
                             base::quote(base::dump_json(answer["errors"])) + ".");
  }
  return answer;
}

/// The values that a form is filled with. A section holds a form of its own.
Json values_of_form(const Json& fields) {
  Json values = Json::object();
  for (const Json& field : fields) {
    const Json value =
        field.contains("schema")
            ? values_of_form(field["schema"])
            : field.value(Json::json_pointer("/description/suggested_value"), Json());
    if (!value.empty()) {
      values[base::text_member(field, "name")] = value;
    }
  }
  return values;
}

}  // namespace

std::string create_template_helper(Api& api, const std::string& type, const Json& form) {
  const Json menu = api.rest("POST", new_entry_flows, {{"handler", "template"}});
  api.rest("POST", path_of_flow(new_entry_flows, menu), {{"next_step_id", type}});
  return submit_form(api, new_entry_flows, menu, form).at("result").at("entry_id");
}

Json read_options(Api& api, const std::string& entry_id) {
  // The API shows a helper's options only in the form that changes them.
  const Json flow = api.rest("POST", option_flows, {{"handler", entry_id}});
  api.rest("DELETE", path_of_flow(option_flows, flow));
  return values_of_form(flow.at("data_schema"));
}

void write_options(Api& api, const std::string& entry_id, const Json& form) {
  submit_form(api, option_flows, api.rest("POST", option_flows, {{"handler", entry_id}}), form);
}

}  // namespace installer
