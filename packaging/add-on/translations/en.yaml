configuration:
  projectors:
    name: Projectors
    description: Give each a name, its model, and either a device or a serial server (host:port).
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
