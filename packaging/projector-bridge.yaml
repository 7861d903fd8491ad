# After a change, check this file with "sudo projector-bridge check", and apply it with
# "sudo systemctl reload projector-bridge". Under Docker, use "docker compose restart".
# The keys that are commented out are optional. To use one, remove the "# " in front of it.

mqtt:
  url: mqtt://localhost:1883  # starts with mqtt://, mqtts://, ws:// or wss://
  # username: bridge
  # password_file: /etc/projector-bridge/password  # or write password: 'secret'
  # base_topic: projector
  # tls:
  #   ca_file: /etc/projector-bridge/ca.pem  # by default, the system's certificates are trusted

bridge:
  # id: hall-pi  # by default the host name; each bridge on a broker needs its own

# time_zone: Europe/London  # by default the machine's

# auto_off:  # each rule is optional, and a projector may have its own
#   at: 01:00  # or [mon-fri 18:00, sat-sun 12:00]
#   no_signal: 20min
#   after: 4h  # the longest that it may stay on

# home_assistant:
#   enabled: true

# log:
#   level: info  # trace shows every byte on the serial line

# "sudo projector-bridge setup" adds a projector here. To add one by hand, remove the [] from the
# last line, and write an entry like this below it. Only name, model and port are required.
#   - name: Cinema
#     model: 7700FullHD  # "projector-bridge models" lists the models
#     port: /dev/ttyUSB0  # "projector-bridge probe" lists names that never change; or tcp://host:port
#     id: cinema  # used in topics and entity ids; by default it is made from the name
#     area: Living room
#     groups: []  # such as floor1; every projector is also in "all"
#     lamp_life: 3000h  # gives the hours that are left; the projector does not tell it
#     source_names: {HDMI-A: Apple TV}
#     allow: []  # risky commands to enable: factory_reset, passwords, raw
projectors: []
