services:
  projector-bridge:
    build:
      context: ../..
      dockerfile: packaging/docker/Dockerfile
    restart: unless-stopped
    # The default bridge id. Left to Docker, it would change with each new container.
    hostname: projector-bridge
    # Set these in a file .env beside this one. An empty one leaves the configuration's value.
    environment:
      PROJECTOR_BRIDGE_MQTT_URL: ${MQTT_URL:-}
      PROJECTOR_BRIDGE_MQTT_USERNAME: ${MQTT_USERNAME:-}
      PROJECTOR_BRIDGE_MQTT_PASSWORD: ${MQTT_PASSWORD:-}
      # Without TZ, the container has the host's time zone.
      TZ: ${TZ:-:/etc/host-localtime}
    volumes:
      - ./projector-bridge.yaml:/etc/projector-bridge/projector-bridge.yaml:ro
      - /etc/localtime:/etc/host-localtime:ro
      # The store: lamp hours, history and the bridge's identity.
      - state:/var/lib/projector-bridge
      # Unlike "devices", this needs no adapter at the start, and shows one that is plugged in later.
      - /dev:/dev:ro
    # Hides the host's shared memory, which would come with /dev.
    tmpfs: [/dev/shm]
    # The devices that it may open: ttyUSB, ttyACM, ttyAMA and ttyS0.
    device_cgroup_rules: ["c 188:* rw", "c 166:* rw", "c 204:* rw", "c 4:64 rw"]
    # Debian's dialout and plugdev. For another group, add its number: stat -c %g /dev/ttyUSB0
    group_add: ["20", "46"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
volumes:
  state:
