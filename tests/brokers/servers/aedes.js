// aedes.js PORT: Aedes with its default settings.
const net = require('node:net');
const { Aedes } = require('aedes');

Aedes.createBroker().then(broker => {
  net.createServer(broker.handle).listen(Number(process.argv[2]), '127.0.0.1');
});
