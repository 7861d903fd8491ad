// iobroker.js PACKAGE DATABASE SETTINGS: ioBroker's MQTT adapter, unchanged, on a stand-in for the
// ioBroker controller. Each line of input is what a script in ioBroker does: {"setState": [ID, VALUE]}
// or {"sendTo": [COMMAND, MESSAGE]}.
const EventEmitter = require('node:events');
const fs = require('node:fs');
const readline = require('node:readline');
const { setTimeout: sleep } = require('node:timers/promises');

const [adapterPackage, databaseFile, settings] = process.argv.slice(2);
const namespace = 'mqtt.0';
// The real database is another process, and the adapter handles packets while it waits for it.
const databaseDelayMs = 2;

const database = fs.existsSync(databaseFile)
  ? JSON.parse(fs.readFileSync(databaseFile))
  : { objects: {}, states: {} };

const own = id => (id.startsWith(`${namespace}.`) ? id : `${namespace}.${id}`);
const matches = (pattern, id) => id.startsWith(pattern.replace(/\*$/, ''));
const copy = value => JSON.parse(JSON.stringify(value ?? null));

class Adapter extends EventEmitter {
  namespace = namespace;
  instance = 0;
  config = { ...require(`${adapterPackage}/io-package.json`).native, ...JSON.parse(settings) };
  log = { silly() {}, debug() {}, info: console.log, warn: console.log, error: console.log };
  setTimeout = setTimeout;
  clearTimeout = clearTimeout;
  patterns = [];

  constructor() {
    super();
    const getObject = id => database.objects[id];
    const setObject = (id, object) => {
      database.objects[id] = { ...object, _id: id };
    };
    const getStates = pattern =>
      Object.fromEntries(Object.entries(database.states).filter(([id]) => matches(pattern, id)));
    const setState = (id, value, ack = false) => {
      const state = typeof value === 'object' ? { ack, ...value } : { val: value, ack };
      database.states[id] = state;
      if (this.patterns.some(pattern => matches(pattern, id))) {
        setImmediate(() => this.emit('stateChange', id, copy(state)));
      }
    };
    this.offer('get', 'Object', getObject);
    this.offer('set', 'Object', setObject);
    this.offer('extend', 'Object', (id, { common }) => Object.assign(getObject(id).common, common));
    this.offer('get', 'States', getStates);
    this.offer('set', 'State', setState);
    this.offer('subscribe', 'States', pattern => this.patterns.push(pattern));
  }

  // Each call exists for own and for foreign ids, and takes a callback or returns a promise.
  offer(verb, noun, action) {
    for (const [scope, fullId] of [['', own], ['Foreign', id => id]]) {
      const name = verb + scope + noun;
      this[name] = this[`${name}Async`] = async (id, ...values) => {
        const callback = typeof values.at(-1) === 'function' ? values.pop() : undefined;
        await sleep(databaseDelayMs);
        const result = copy(action(fullId(id), ...values.map(copy)));
        callback?.(null, result);
        return result;
      };
    }
  }
}

require.cache[require.resolve('@iobroker/adapter-core')] = { loaded: true, exports: { Adapter } };
const adapter = require(adapterPackage)();
adapter.emit('ready');

readline.createInterface({ input: process.stdin }).on('line', line => {
  const { setState, sendTo } = JSON.parse(line);
  if (setState) {
    adapter.setState(...setState);
  } else {
    adapter.emit('message', { command: sendTo[0], message: sendTo[1] });
  }
});

process.on('SIGTERM', () => {
  fs.writeFileSync(databaseFile, JSON.stringify(database));
  process.exit(0);
});
