// What the tab "Projectors" has learned, shared through the global context. A node that is
// deployed later cannot learn it alone, as Node-RED does not repeat a subscription that it has.
// Maps are never saved to disk, so nothing in here outlives Node-RED.
if (!global.get("projectorBridge")?.has) {
  global.set("projectorBridge", new Map());
}
const buildings = global.get("projectorBridge");
if (!buildings.has(BASE_TOPIC)) {
  buildings.set(BASE_TOPIC, {
    rooms: new Map(), // by id
    states: new Map(), // by room id
    attention: new Map(), // by "<bridge id>/<room id>"
    bridges: new Map(), // "online" or "offline", by bridge id
    withheld: new Map(), // the groups of rooms whose id another bridge has, by bridge id
    bridgeOutages: new Map(), // how many there have been, by bridge id
    brokerOutages: 0,
    connected: false,
    settled: false, // the retained messages have all arrived
    trackers: 0, // more than one after a second import
  });
}
const building = buildings.get(BASE_TOPIC);

const isReady = () => building.trackers > 0 && building.connected && building.settled;
const isOnline = (bridgeId) => building.bridges.get(bridgeId) === "online";
const byName = (a, b) => a.name.localeCompare(b.name, undefined, { numeric: true });
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

// The levels of a topic after the base topic.
const levelsOf = (topic) => topic.slice(BASE_TOPIC.length + 1).split("/");

// Null for a cleared topic, and for anything else that is no JSON object.
function parseObject(text) {
  try {
    const value = JSON.parse(text);
    return isObject(value) ? value : null;
  } catch {
    return null;
  }
}
