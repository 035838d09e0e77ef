// A client and a server on loopback, each with a trap at every stage.
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  FetchTransport,
  HttpTransport,
  ListenerTransport,
  MimePackager,
  SoapDeserializer,
  SoapSerializer,
  TcpTransport,
} from 'soapwright';
import { createAuthority } from '../../support/certificates.js';

const authority = await createAuthority();
const { key, cert } = await authority.issue('service');
const trusting = { tls: { ca: authority.ca } };

const listening = (transport, connection = {}) => ({ transport, connection, url: () => transport.url, close() {} });

async function hosted(transport, listener) {
  const http = createHttpServer(listener);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  return {
    transport,
    url: () => `http://127.0.0.1:${http.address().port}/`,
    close: () => once(http.close(), 'close'),
  };
}

/** What a host such as Hono's does around a fetch handler. */
const fetchHost = (fetch) => async (request, response) => {
  const gone = new AbortController();
  response.once('close', () => response.writableFinished || gone.abort());
  const { method, headers } = request;
  const body = ReadableStream.from(request.iterator({ destroyOnReturn: false }));
  const answer = await fetch(new Request('http://a/', { method, headers, body, duplex: 'half', signal: gone.signal }));
  request.removeAllListeners('readable').on('data', () => undefined);
  response.writeHead(answer.status, Object.fromEntries(answer.headers));
  await pipeline(Readable.fromWeb(answer.body), response).catch(() => undefined);
};

export const WIRES = {
  http: () => listening(new HttpTransport({ port: 0 })),
  https: () => listening(new HttpTransport({ port: 0, tls: { key, cert } }), trusting),
  tcp: (idleTimeout) => listening(new TcpTransport({ port: 0, idleTimeout })),
  tls: (idleTimeout) => listening(new TcpTransport({ port: 0, idleTimeout, tls: { key, cert } }), trusting),
  listener() {
    const transport = new ListenerTransport();
    return hosted(transport, transport.listener);
  },
  fetch() {
    const transport = new FetchTransport();
    return hosted(transport, fetchHost(transport.fetch));
  },
};

const SHARED = ['around', 'serialize', 'send', 'pack', 'source', 'unpack', 'deserialize', 'receive'];
export const STAGES = [
  ...[...SHARED, 'admit', 'dispatch', 'handler'].map((stage) => `server ${stage}`),
  ...SHARED.map((stage) => `client ${stage}`),
];

/** The plugins of one side. Each stage first awaits `trap(stage)`, and then does what the default does. */
export function trappedPlugins(trap, Packager) {
  const [serializer, deserializer] = [new SoapSerializer(), new SoapDeserializer()];
  const packager = new (Packager ?? MimePackager)();
  const after =
    (stage, work) =>
    async (...values) => (await trap(stage), work(...values));
  return {
    serializer: { serialize: after('serialize', (...values) => serializer.serialize(...values)) },
    deserializer: { deserialize: after('deserialize', (...values) => deserializer.deserialize(...values)) },
    packager: Packager && {
      unpack: (payload, context) =>
        /^(multipart|application\/dime)/.test(payload.header('content-type'))
          ? after('unpack', () => packager.unpack(payload, context))()
          : undefined,
      pack(context) {
        const packing = packager.pack(context);
        return { ...packing, finish: after('pack', packing.finish) };
      },
    },
    middleware: [
      {
        admit: () => trap('admit'),
        receive: () => trap('receive'),
        around: after('around', (_, next) => next()),
        send: after('send', (xml) => xml),
      },
    ],
  };
}
