name: Projector bridge
slug: projector_bridge
version: "@VERSION@"
description: Dell RS232 projectors in Home Assistant, over MQTT
arch: [aarch64, amd64]
services: ["mqtt:want"]
uart: true
homeassistant_api: true
map:
  - type: app_config
    read_only: false
options:
  projectors: []
  home_assistant_setup: auto
  log_level: info
  timings: {}
schema:
  projectors:
    - name: str
      model: list(@MODELS@)
      # Not device(): the Supervisor would refuse to start the add-on while the adapter is unplugged.
      device: str?
      serial_server: str?
      id: match(^[a-z0-9_-]+$)?
      area: str?
      groups: str?
      source_names: str?
      allow: str?
      silent_in_standby: bool?
      lamp_life: str?
      model_file: str?
      timings: str?
  home_assistant_setup: list(auto|install|skip|remove)?
  night_off: str?
  time_zone: str?
  log_level: list(trace|debug|info|warning|error)
  broker_url: str?
  broker_username: str?
  broker_password: password?
  broker_ca_file: str?
  broker_cert_file: str?
  broker_key_file: str?
  broker_client_id: str?
  broker_protocol: list(auto|5|3.1.1)?
  broker_qos: int(0,2)?
  retained_commands: list(run|refuse)?
  base_topic: str?
  discovery_prefix: str?
  bridge_id: str?
  timings:
    reply_timeout: str?
    reply_gap: str?
    confirm_timeout: str?
    command_wait: str?
    scene_wait: str?
    power_wait: str?
    outage_hold: str?
    cooling_time: str?
    poll_status: str?
    poll_fast: str?
    poll_slow: str?
