// Sends the list of all rooms whenever it has changed.

// A group's rooms change together, and should make one message.
const GATHER_MS = 100;
let gatherTimer = null;
let lastSent = null;

function rowOf({ id, name, area, groups, bridge_id }) {
  // What a dead bridge has left on the broker says nothing about the present.
  const state = (isOnline(bridge_id) && building.states.get(id)) || {};
  return {
    id,
    name,
    area,
    groups,
    bridge_id,
    power: state.power ?? "unknown",
    status: state.status ?? "unknown",
    off_at: state.off_at ?? null,
  };
}

function sendIfChanged() {
  gatherTimer = null;
  if (building.connected && !building.settled) {
    return;
  }
  const rooms = [...building.rooms.values()].sort(byName).map(rowOf);
  const text = JSON.stringify(rooms);
  if (text === lastSent) {
    return;
  }
  lastSent = text;
  const count = (power) => rooms.filter((room) => room.power === power).length;
  const summary = `${count("ON")} on, ${count("OFF")} off, ${count("unknown")} unknown`;
  node.status({ text: summary });
  node.send({ payload: rooms, summary });
}

function receive() {
  gatherTimer ??= setTimeout(sendIfChanged, GATHER_MS);
}
