// Sends one message for each problem of a room.

const SENTENCES = new Map([
  ["still_on", "The projector should be off by now, but may still be on."],
  ["out_of_reach", "The projector does not answer, and its lamp may be on."],
  ["warm_up_failed", "The lamp went out while it was warming up."],
  ["too_hot", "The projector is too hot. Check its air filter and vents."],
  ["lamp_due", "The lamp has reached the end of its life."],
]);
// An alert and the start of its episode arrive within this time, in either order.
const PAIR_MS = 5000;

// The episodes that have been told, by "<room id>/<reason>". They are in the flow's context, so that
// a deploy does not tell them again. `since` is null while only the alert has arrived.
const told = flow.get("toldProblems") ?? {};
// The errors told so far of messages that have more results to come, by room and transaction.
const toldErrors = new Map();

function tell(id, reason, error, result = null) {
  const { name = id, area = null, bridge_id = null } = building.rooms.get(id) ?? {};
  node.send({
    topic: name,
    payload: `${name}: ${error}`,
    problem: { id, name, area, bridge_id, reason, error, result },
  });
}

// Every setting of a scene fails alike if the projector is silent, which is one problem.
function followResult(id, result) {
  const key = JSON.stringify([id, result.transaction]);
  const errors = toldErrors.get(key) ?? [];
  const hasFailed = result.status !== "ok" && result.status !== "superseded";
  if (hasFailed && !errors.includes(result.error)) {
    errors.push(result.error);
    tell(id, result.reason, result.error, result);
  }
  if (result.last === false && errors.length > 0) {
    toldErrors.set(key, errors);
  } else {
    toldErrors.delete(key);
  }
}

function followAlert(id, alert) {
  const episode = (told[`${id}/${alert.reason}`] ??= { since: null });
  const isTold = Date.now() < episode.alertDueBy;
  delete episode.alertDueBy;
  if (!isTold) {
    tell(id, alert.reason, alert.error, alert);
  }
}

function followAttention(id, attention) {
  for (const [reason, start] of Object.entries(attention)) {
    const key = `${id}/${reason}`;
    // Unlike its text, the moment stays the same when the time zone is changed.
    const since = Date.parse(start) || 0;
    if (told[key]?.since === null) {
      told[key].since = since;
    } else if (told[key]?.since !== since) {
      told[key] = { since, alertDueBy: Date.now() + PAIR_MS };
      tell(id, reason, SENTENCES.get(reason) ?? `The projector needs attention (${reason}).`);
    }
  }
}

function followBridge({ id, bridge_id }) {
  const key = `${id}/bridge_offline`;
  if (isOnline(bridge_id)) {
    delete told[key];
  } else if (building.bridges.has(bridge_id) && !told[key]) {
    told[key] = { since: null };
    tell(id, "bridge_offline", `Its bridge "${bridge_id}" is offline.`);
  }
}

const attentionOf = (room) => building.attention.get(`${room.bridge_id}/${room.id}`);

function forgetEndedEpisodes() {
  for (const [key, { since }] of Object.entries(told)) {
    const [id, reason] = key.split("/");
    const room = building.rooms.get(id);
    const attention = room && attentionOf(room);
    if (since !== null && attention && !attention[reason]) {
      delete told[key];
    }
  }
}

function receive({ topic, payload }) {
  const result = parseObject(payload);
  if (result?.status) {
    const [id, , alert] = levelsOf(topic);
    (alert ? followAlert : followResult)(id, result);
  } else if (isReady()) {
    forgetEndedEpisodes();
    for (const room of [...building.rooms.values()].sort(byName)) {
      followBridge(room);
      followAttention(room.id, attentionOf(room) ?? {});
    }
  }
  flow.set("toldProblems", told);
}
