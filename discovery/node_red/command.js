// Reads a message as a command: what to publish, and which rooms must answer.

class Refusal extends Error {
  constructor(reason, text) {
    super(text);
    this.reason = reason;
  }
}

// Beyond these limits, the bridge's answer might lack the transaction.
const MAX_SETTINGS = 100;
const MAX_BYTES = 16384;

const isPlain = (value) => ["string", "number", "boolean"].includes(typeof value);
const isGiven = (value) => value !== undefined && value !== null && value !== "";

function sceneOf(payload, transaction) {
  const given = isPlain(payload) ? (parseObject(payload) ?? { power: payload }) : payload;
  const scene = { ...(isObject(given) && !Buffer.isBuffer(given) ? given : {}), transaction };
  const values = Object.values(scene);
  if (
    values.length === 1 ||
    values.length > MAX_SETTINGS + 1 ||
    !values.every(isPlain) ||
    Buffer.byteLength(JSON.stringify(scene)) > MAX_BYTES
  ) {
    throw new Refusal(
      "bad_payload",
      'The payload must be ON, OFF, TOGGLE, or a scene such as {"volume":8}.',
    );
  }
  return scene;
}

function roomCalled(text) {
  const named = [...building.rooms.values()].filter((room) => room.name === text);
  const room = building.rooms.get(text) ?? (named.length === 1 ? named[0] : null);
  if (!room) {
    throw new Refusal(
      "unknown_room",
      named.length > 1
        ? `Several rooms have the name "${text}". Give the id instead.`
        : `No room has the id or name "${text}".`,
    );
  }
  return room;
}

// They have no `info` and take no command, but their lamps may burn all the same.
const withheldRooms = () =>
  [...building.withheld].flatMap(([bridge_id, groupsById]) =>
    Object.entries(groupsById).map(([id, groups]) => {
      const name = `${bridge_id}/${id}`;
      return { id: name, name, groups, bridge_id, isWithheld: true };
    }),
  );

function membersOf(group) {
  const members = [...building.rooms.values(), ...withheldRooms()].filter(
    (room) => group === "all" || room.groups.includes(group),
  );
  if (members.length === 0) {
    throw new Refusal("unknown_group", `No room is in the group "${group}".`);
  }
  return members;
}

function commandFrom(msg, transaction) {
  // As in Node-RED's own nodes, what is set in the node goes before the message.
  const own = { room: env.get("PROJECTOR_ROOM"), group: env.get("PROJECTOR_GROUP") };
  const { room, group } = isGiven(own.room) || isGiven(own.group) ? own : msg;
  if (isGiven(room) === isGiven(group)) {
    throw new Refusal(
      "bad_address",
      "Give either a room or a group, in the node or as msg.room or msg.group.",
    );
  }
  const isGroup = isGiven(group);
  const rooms = isGroup ? membersOf(String(group)) : [roomCalled(String(room))];
  return {
    topic: `${BASE_TOPIC}/${isGroup ? `group/${group}` : rooms[0].id}/set`,
    scene: sceneOf(msg.payload, transaction),
    isGroup,
    rooms,
  };
}
