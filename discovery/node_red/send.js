// Publishes each command, and passes its message on when every room has succeeded or failed.

// How long a command is held while Node-RED connects and learns the rooms.
const HOLD_MS = 5000;
const CHECK_MS = 100;
const TIMEOUT_MS = 1000 * (Number(env.get("PROJECTOR_TIMEOUT")) || 300);

// By transaction. They are in the instance's flow context, so that a message outlives a deploy.
const jobs = flow.get("jobs")?.has ? flow.get("jobs") : new Map();
flow.set("jobs", jobs);
let checkTimer = null;

const OK = { reason: null };
const failure = (reason, error) => ({ reason, error });
const outagesOf = (bridgeId) => building.bridgeOutages.get(bridgeId) ?? 0;

function finish(job, result) {
  jobs.delete(job.transaction);
  job.msg.result = result;
  const hasFailed = result.reason !== null;
  node.status({ fill: hasFailed ? "red" : "green", shape: "dot", text: result.reason ?? "done" });
  node.send(hasFailed ? [null, job.msg, null] : [job.msg, null, null]);
}

function refuse(job, reason, text) {
  finish(job, { ok: [], failed: [], reason, text });
}

function finishIfAnswered(job) {
  const rooms = [...job.rooms.values()].sort(byName);
  if (rooms.some((room) => !room.outcome)) {
    return;
  }
  const rows = rooms.map(({ id, name, outcome }) => ({ id, name, ...outcome }));
  const failed = rows.filter((row) => row.reason !== null);
  finish(job, {
    ok: rows.filter((row) => row.reason === null).map(({ id, name }) => ({ id, name })),
    failed,
    reason: failed[0]?.reason ?? null,
    text: failed.map(({ name, error }) => `${name}: ${error}`).join("\n") || "Done.",
  });
}

function obstacleFor(room, isGroup) {
  if (!isOnline(room.bridge_id)) {
    return failure("bridge_offline", `Its bridge "${room.bridge_id}" is offline.`);
  }
  if (room.isWithheld) {
    return failure("withheld", "Another bridge uses its id. Give each projector its own.");
  }
  if (isGroup && room.hasOldBridge) {
    return failure("bridge_too_old", `Its bridge "${room.bridge_id}" is too old to have groups.`);
  }
  return null;
}

function start(job) {
  let command;
  try {
    command = commandFrom(job.msg, job.transaction);
  } catch (error) {
    refuse(job, error.reason ?? "bad_payload", error.message);
    return;
  }
  const { topic, scene, isGroup, rooms } = command;
  job.settings = Object.keys(scene).length - 1;
  job.brokerOutages = building.brokerOutages;
  job.waitedMs = 0;
  job.rooms = new Map();
  for (const room of rooms) {
    const outcome = obstacleFor(room, isGroup);
    job.rooms.set(room.id, { ...room, outcome, outages: outagesOf(room.bridge_id), results: [] });
  }
  if ([...job.rooms.values()].some((room) => !room.outcome)) {
    node.status({ fill: "blue", shape: "ring", text: "waiting" });
    // A new message, as the caller's `retain` or `action` must not reach the MQTT node.
    node.send([null, null, { topic, payload: JSON.stringify(scene) }]);
  }
  finishIfAnswered(job);
}

// The same rule by which a bridge judges a member of a group.
function outcomeOf(results) {
  const switchesOff = results.some(({ name, value }) => name === "power" && value === "OFF");
  const failed = results.filter(
    ({ status, reason }) => status !== "ok" && !(switchesOff && reason === "switched_off"),
  );
  const bad = failed.find(({ name }) => name === "power") ?? failed[0];
  return bad ? failure(bad.reason ?? bad.status, bad.error) : OK;
}

function takeResult(job, id, result) {
  const room = job.rooms.get(id);
  if (!room || room.outcome) {
    return;
  }
  room.results.push(result);
  // An old bridge does not mark the last result.
  if (result.last ?? (result.name === null || room.results.length === job.settings)) {
    room.outcome = outcomeOf(room.results);
  }
}

// It decides for those rooms of its bridge whose own results have not.
function takeGroupResult(job, { bridge_id, ok, failed }) {
  for (const room of job.rooms.values()) {
    if (room.bridge_id !== bridge_id || room.outcome) {
      continue;
    }
    if (ok?.includes(room.id)) {
      room.outcome = OK;
    } else if (Object.hasOwn(failed ?? {}, room.id)) {
      room.outcome = failure(failed[room.id], `The command failed (${failed[room.id]}).`);
    } else {
      room.outcome = failure("unknown_room", "Its bridge no longer has it in this group.");
    }
  }
}

function whyNoAnswerComes(job, room) {
  if (building.brokerOutages !== job.brokerOutages) {
    return failure("broker_away", "Node-RED lost the broker before the answer came.");
  }
  if (outagesOf(room.bridge_id) !== room.outages) {
    return failure("bridge_offline", `Its bridge "${room.bridge_id}" went offline.`);
  }
  if (job.waitedMs >= TIMEOUT_MS) {
    return failure("no_result", `No result came within ${TIMEOUT_MS / 1000} s.`);
  }
  return null;
}

// Time is counted here and not read from the clock, which steps when a Raspberry Pi starts.
function check(elapsedMs) {
  for (const job of jobs.values()) {
    job.waitedMs += elapsedMs;
    if (job.rooms) {
      for (const room of job.rooms.values()) {
        room.outcome ??= whyNoAnswerComes(job, room);
      }
      finishIfAnswered(job);
    } else if (isReady()) {
      start(job);
    } else if (job.waitedMs >= HOLD_MS && building.trackers === 0) {
      refuse(job, "not_tracking", 'The tab "Projectors" must be running.');
    } else if (job.waitedMs >= HOLD_MS && !building.connected) {
      refuse(job, "broker_away", "Node-RED is not connected to the broker.");
    }
  }
  if (jobs.size > 0) {
    checkTimer ??= setTimeout(() => {
      checkTimer = null;
      check(CHECK_MS);
    }, CHECK_MS);
  }
}

function receive(msg) {
  if (!msg.projectorAnswer) {
    const transaction = `node-red-${RED.util.generateId()}`;
    jobs.set(transaction, { transaction, msg, waitedMs: 0 });
    check(0);
    return;
  }
  const answer = parseObject(msg.payload);
  const job = jobs.get(answer?.transaction);
  if (!job?.rooms) {
    return;
  }
  const levels = levelsOf(msg.topic);
  if (levels.length === 2) {
    takeResult(job, levels[0], answer);
  } else {
    takeGroupResult(job, answer);
  }
  finishIfAnswered(job);
}

check(0);
