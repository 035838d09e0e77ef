// The same as soapwright.js, on node-soap with its default options.
const { readFileSync } = require('node:fs');
const { createServer } = require('node:http');
const soap = require('soap');

const [wsdl, operation, answerFile] = process.argv.slice(2);
const answer = answerFile && require('node:v8').deserialize(readFileSync(answerFile));
const xml = readFileSync(wsdl, 'utf8');
const [, service] = /<(?:\w+:)?service name="(\w+)"/.exec(xml);
const ports = [...xml.matchAll(/<(?:\w+:)?port name="(\w+)"/g)].map(([, name]) => [
  name,
  { [operation]: (input) => answer ?? input },
]);
const server = createServer({ keepAliveTimeout: 75_000 }).listen(0, '127.0.0.1', () =>
  soap.listen(server, '/service', { [service]: Object.fromEntries(ports) }, xml, () =>
    console.log(`http://127.0.0.1:${server.address().port}/service`),
  ),
);
