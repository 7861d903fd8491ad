# The add-on's options as a configuration. JSON is YAML, and keeps every name plain text.
def trimmed: sub("^\\s+"; "") | sub("\\s+$"; "");
# The program takes whatever stands in JSON's quotes literally, so curly ones are removed here.
def unquoted:
  "[\\p{Pi}\\p{Pf}„‚]" as $curly
  | (capture("^[\"'](?<text>\($curly).*\($curly))[\"']$")
     // capture("^(?<open>\($curly))(?<text>((?!\\k<open>).)*)\($curly)$")).text // .;
def parts($separator): (. // "") | split($separator) | map(trimmed | select(. != ""));
def given: with_entries(select(.value != null and .value != "" and .value != {}));
def fail($message): "\($message)\n" | halt_error(2);
def in_own_folder: if (. // "") == "" then null else "/config/\(ltrimstr("/config/"))" end;

def port:
  if (.device != null) == (.serial_server != null) then
    fail("The projector \(.name | tojson) needs either a device or a serial_server.")
  else .device // (.serial_server | trimmed | if test("://") then . else "tcp://\(.)" end) | trimmed end;

def pairs($option; $example):
  parts(";")
  | map(capture("^(?<key>[^=]+)=(?<value>.*)$") // fail("Write \($option) as \($example), not \(tojson)."))
  | map(map_values(trimmed | unquoted)) | from_entries;

def projector:
  given
  | {id, name, area, groups, lamp_life, port: port, allow: (.allow | parts(",")),
     source_names: (.source_names | pairs("source_names"; "HDMI-A=Apple TV; VGA-A=Laptop")),
     # In a form, a switch that is off says nothing, and must not stop the bridge from learning it.
     silent_in_standby: (.silent_in_standby // null),
     timings: (.timings | pairs("timings"; "reply_gap=200ms; reply_timeout=2s"))}
    + if .model_file then {model_file: (.model_file | in_own_folder)} else {model} end
  | given;

walk(if type == "string" then unquoted else . end) | {
  mqtt: ({
    base_topic, retained_commands, client_id: .broker_client_id, protocol: .broker_protocol,
    qos: .broker_qos,
    tls: ({ca_file: .broker_ca_file, cert_file: .broker_cert_file, key_file: .broker_key_file}
          | map_values(in_own_folder) | given)
  } | given),
  bridge: ({id: .bridge_id} | given),
  home_assistant: ({discovery_prefix} | given),
  # Unlike /data, this folder outlasts an uninstall. Only tests set ADD_ON_ROOT.
  state_dir: "\($ENV.ADD_ON_ROOT // "")/config/state",
  time_zone,
  auto_off: ({at: (if .home_assistant_setup == "remove" then null else .night_off end)} | given),
  log: {level: .log_level},
  timings: (.timings // {} | given),
  projectors: (.projectors | map(projector))
} | given
