// Usage: json.js <wsdl> [endpoint]. It is a gateway to the endpoint, or else echoes. It prints its URL.
import { createServer, HttpTransport, loadWsdl } from 'soapwright';
import { createGateway, JsonDeserializer, JsonSerializer, PathDispatcher } from 'soapwright/json';

const [wsdl, endpoint] = process.argv.slice(2);
const common = { contract: await loadWsdl(wsdl), transport: new HttpTransport({ port: 0 }) };
const plugins = {
  deserializer: new JsonDeserializer(),
  dispatcher: new PathDispatcher(),
  serializer: new JsonSerializer(),
};
const server = endpoint
  ? createGateway({ ...common, client: { endpoint, proxy: false, compression: false } })
  : createServer({ ...common, ...plugins, handlers: { EchoOrder: (input) => input } });
await server.start();
console.log(common.transport.url);
