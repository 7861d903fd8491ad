services:
  projector-bridge:
    build:
      context: ../..
      dockerfile: packaging/docker/Dockerfile
    restart: unless-stopped
    # The default bridge id. Left to Docker, it would change with each new container.
    hostname: projector-bridge
    devices:
      - /dev/ttyUSB0:/dev/ttyUSB0
    # The number of the device's group on the host: stat -c %g /dev/ttyUSB0
    group_add: ["20"]
    environment:
      PROJECTOR_BRIDGE_MQTT_URL: ${MQTT_URL:?set MQTT_URL to the broker, as the container sees it}
      PROJECTOR_BRIDGE_MQTT_USERNAME: ${MQTT_USERNAME:-}
      PROJECTOR_BRIDGE_MQTT_PASSWORD: ${MQTT_PASSWORD:-}
    volumes:
      - ./projector-bridge.yaml:/etc/projector-bridge/projector-bridge.yaml:ro
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
