configuration:
  projectors:
    name: Projectors
    description: Give each projector a name, its model, and either a device or a serial server (host:port).
    fields:
      device:
        name: Device
        description: The serial adapter, such as /dev/ttyUSB0. The log lists the stable names of your adapters.
      serial_server:
        name: Serial server
        description: The host:port of a serial server. Use it instead of a device.
      groups:
        name: Groups
        description: Such as floor1, science. Every projector is also in the group "all".
      silent_in_standby:
        name: Silent in standby
        description: Counts silence as off even if the bridge has not seen the projector go off.
      lamp_life:
        name: Life of the lamp or laser
        description: Such as 3000h. It adds sensors for the hours that are left, and for when it is due.
      timings:
        name: Timings for this projector
        description: Such as reply_gap=200ms; reply_timeout=2s
  home_assistant_setup:
    name: Media player, blueprints and dashboard
    description: >-
      Whether the add-on adds these to Home Assistant, for which it uses administrator rights.
      "auto" installs them, unless you updated from an add-on that had no such option.
  night_off:
    name: Off at night
    description: A time such as 01:00, or mon-fri 18:00. The bridge then turns each projector off at that time.
  time_zone:
    name: Time zone
    description: A name such as Europe/London. By default, it is Home Assistant's.
  log_level:
    name: Log level
    description: The level "trace" shows every byte on the serial line.
  broker_url:
    name: Other broker
    description: Such as mqtt://host:1883. Leave it empty to use the Mosquitto add-on.
  broker_username:
    name: User name for the other broker
  broker_password:
    name: Password for the other broker
  broker_ca_file:
    name: CA file
    description: >-
      For a broker with a private certificate authority.
      Name a file in this add-on's configuration folder.
  broker_cert_file:
    name: Client certificate file
    description: >-
      For a broker that asks for a client certificate.
      Name a file in this add-on's configuration folder.
  broker_key_file:
    name: Client key file
    description: The private key of the client certificate.
  broker_client_id:
    name: MQTT client id
    description: Set this only if your broker requires a particular client id.
  broker_protocol:
    name: MQTT version
  broker_qos:
    name: MQTT quality of service
  retained_commands:
    name: Commands sent with the retain flag
    description: The default is "refuse", because such a command may be an old one.
  base_topic:
    name: Base topic
    description: The first part of every MQTT topic. The default is "projector".
  discovery_prefix:
    name: Discovery prefix
    description: It must match that of the MQTT integration. The default is "homeassistant".
  bridge_id:
    name: Bridge id
    description: Each bridge on a broker needs its own id. The default is the add-on's host name.
  timings:
    name: Timings
    description: These apply to all projectors. Each value needs a unit, as in 200ms, 2s or 3min.
