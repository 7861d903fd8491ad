// Keeps `building` up to date, and sends an empty message after each change.

// MQTT does not mark the last retained message, so a pause stands for it.
const QUIET_MS = 1000;
let quietTimer;

function settleWhenQuiet() {
  clearTimeout(quietTimer);
  quietTimer = setTimeout(() => {
    // These were removed while Node-RED was not listening. A dead bridge's rooms stay, as the
    // broker may merely have lost them.
    for (const room of building.rooms.values()) {
      if (!room.confirmed && isOnline(room.bridge_id)) {
        building.rooms.delete(room.id);
      }
    }
    building.settled = building.connected;
    node.send({});
  }, QUIET_MS);
}

function setConnected(connected) {
  if (connected === building.connected) {
    return;
  }
  building.connected = connected;
  building.settled = false;
  if (connected) {
    settleWhenQuiet();
    return;
  }
  building.brokerOutages += 1;
  building.bridges.clear();
  building.states.clear();
  building.attention.clear();
  for (const room of building.rooms.values()) {
    room.confirmed = false;
  }
}

function setBridge(id, availability) {
  if (availability === "online") {
    settleWhenQuiet();
  } else if (isOnline(id)) {
    building.bridgeOutages.set(id, (building.bridgeOutages.get(id) ?? 0) + 1);
  }
  store(building.bridges, id, availability);
}

function roomFrom(id, info) {
  if (typeof info?.bridge_id !== "string") {
    return null;
  }
  const hasGroups = Array.isArray(info.groups);
  return {
    id,
    name: String(info.name || id),
    area: info.area ?? null,
    groups: hasGroups ? info.groups : [],
    bridge_id: info.bridge_id,
    hasOldBridge: !hasGroups,
    confirmed: true,
  };
}

function store(map, key, value) {
  if (value) {
    map.set(key, value);
  } else {
    map.delete(key);
  }
}

function learn({ topic, payload, retain }) {
  setConnected(true);
  if (retain && !building.settled) {
    settleWhenQuiet();
  }
  const [first, second, third, fourth] = levelsOf(topic);
  if (third === "availability") {
    setBridge(second, payload);
  } else if (third === "health" && fourth === undefined) {
    store(building.withheld, second, parseObject(payload)?.withheld_groups);
  } else if (third === "health") {
    store(building.attention, `${second}/${fourth}`, parseObject(payload)?.attention);
  } else if (second === "info") {
    store(building.rooms, first, roomFrom(first, parseObject(payload)));
  } else {
    store(building.states, first, parseObject(payload));
  }
}

function receive(msg) {
  if (msg.status) {
    setConnected(msg.status.fill === "green");
  } else {
    learn(msg);
  }
  node.send({});
}

building.trackers += 1;
building.settled = false;
settleWhenQuiet();
context.set("stop", () => {
  building.trackers -= 1;
});
