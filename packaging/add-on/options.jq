# The add-on's options as a configuration. JSON is YAML, and keeps every name plain text.
def trimmed: sub("^\\s+"; "") | sub("\\s+$"; "");
def parts($separator): (. // "") | split($separator) | map(trimmed | select(. != ""));
def given: with_entries(select(.value != null and .value != ""));

def port:
  if (.device != null) == (.serial_server != null) then
    "The projector \(.name | tojson) needs either a device or a serial_server.\n" | halt_error(2)
  else .device // (.serial_server | if test("://") then . else "tcp://\(.)" end) end;

def source_name:
  capture("^(?<key>[^=]+)=(?<value>.*)$")
  // ("Write source_names as HDMI-A=Apple TV; VGA-A=Laptop, not \(tojson).\n" | halt_error(2));

{
  log: {level: .log_level},
  projectors: [
    .projectors[] | given
    | {id, name, area, port: port, allow: (.allow | parts(",")),
       source_names: (.source_names | parts(";") | map(source_name) | from_entries)}
      + if .model_file then {model_file: "/config/\(.model_file)"} else {model} end
    | given
  ]
}
