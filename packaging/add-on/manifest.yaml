name: Projector bridge
slug: projector_bridge
version: "@VERSION@"
description: Dell RS232 projectors in Home Assistant, over MQTT
arch: [aarch64, amd64]
services: ["mqtt:want"]
uart: true
map:
  - type: app_config
    read_only: false
options:
  projectors: []
  log_level: info
schema:
  projectors:
    - name: str
      model: list(1609WX|1610HD|4210X|4220|4320|7609WU|7700FullHD|S320|S320wi|S518WL|S718QL|generic)
      device: device(subsystem=tty)?
      serial_server: str?
      id: match(^[a-z0-9_-]+$)?
      area: str?
      source_names: str?
      allow: str?
      model_file: str?
  log_level: list(trace|debug|info|warning|error)
  broker_url: str?
  broker_username: str?
  broker_password: password?
