configuration:
  projectors:
    name: Projectors
    description: Give each a name, its model, and either a device or a serial server (host:port).
    fields:
      device:
        name: Device
        description: Such as /dev/ttyUSB0. The log lists the stable names of your adapters.
      serial_server:
        name: Serial server
        description: host:port, in place of a device.
      silent_in_standby:
        name: Silent in standby
        description: For a projector that answers nothing while it is off.
      timings:
        name: Timings for this projector
        description: Such as reply_gap=200ms; reply_timeout=2s
  home_assistant_setup:
    name: Media player, blueprints and dashboard
    description: >-
      Whether to add them to Home Assistant, with an administrator's rights. auto means install,
      unless the add-on was updated from version 0.2 or older.
  night_off:
    name: Off at night
    description: A time such as 01:00. It adds an automation that switches each projector off then.
  log_level:
    name: Log level
    description: trace shows every byte on the wire.
  broker_url:
    name: Other broker
    description: Such as mqtt://host:1883. Leave it empty to use the Mosquitto add-on.
  broker_username:
    name: User name for the other broker
  broker_password:
    name: Password for the other broker
  broker_ca_file:
    name: CA file
    description: For a broker with a private certificate authority. A file in this add-on's folder.
  broker_cert_file:
    name: Client certificate file
    description: For a broker that asks for one. A file in this add-on's folder.
  broker_key_file:
    name: Client key file
    description: The key of that certificate.
  broker_client_id:
    name: MQTT client id
    description: For a broker that prescribes one.
  broker_protocol:
    name: MQTT version
  broker_qos:
    name: MQTT quality of service
  retained_commands:
    name: Commands sent with the retain flag
  base_topic:
    name: Base topic
    description: By default projector.
  discovery_prefix:
    name: Discovery prefix
    description: As in the MQTT integration. By default homeassistant.
  bridge_id:
    name: Bridge id
    description: Each bridge on a broker needs its own. By default the add-on's host name.
  timings:
    name: Timings
    description: For all projectors. Each needs a unit, as in 200ms, 2s or 3min.
