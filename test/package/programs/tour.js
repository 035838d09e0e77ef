// Uses each entry point, and each library that loads on demand. It is bundled, and run by Jest, Bun and Deno.
import { deepStrictEqual, equal, match, ok, rejects } from 'node:assert/strict';
import { Readable } from 'node:stream';
import {
  Attachment,
  basicAuth,
  ConfigurationError,
  createClient,
  createServer,
  defineService,
  HttpTransport,
  loadWsdl,
  LocalTransport,
  MtomPackager,
  SoapFault,
  SoapSerializer,
  TcpTransport,
  TransportError,
  ValidationError,
  xs,
} from 'soapwright';
import { createGateway } from 'soapwright/json';
import { Pop3Transport, SmtpClientTransport } from 'soapwright/mail';
import { formatName } from 'soapwright/plugin';
import { RedisNonceStore } from 'soapwright/redis';
import { wsSecurity } from 'soapwright/security';
import { telemetry } from 'soapwright/telemetry';
import { createMock, sample, servicePage } from 'soapwright/tools';

const item = {
  code: xs.string.restrict({ pattern: '\\p{Lu}\\d+' }),
  id: xs.long,
  at: xs.dateTime,
  photo: xs.base64Binary,
};
const contract = defineService({
  name: 'Shop',
  namespace: 'urn:example:shop',
  operations: { Echo: { input: item, output: item }, Visit: { output: { cookie: xs.string.optional() } }, Fail: {} },
});
const ITEM = { code: 'Ж7', id: 2n ** 62n, at: '2026-03-01T09:30:00Z', photo: Buffer.alloc(5000, 'photo') };
const auth = { username: 'ann', password: 'secret' };
const users = { ann: { password: 'secret' } };

class Shop {
  Echo(input) {
    return input;
  }

  Visit(input, { request, responseHttpHeaders }) {
    responseHttpHeaders['set-cookie'] = 'visit=1';
    return { cookie: request.header('cookie') ?? undefined };
  }

  Fail() {
    throw new SoapFault({ code: 'Client', message: 'No such item' });
  }
}

const expectEcho = async (client, input = ITEM) => deepStrictEqual({ ...(await client.operations.Echo(input)) }, ITEM);

async function serving(transport, options, use) {
  const server = createServer({ contract, handlers: Shop, transport, ...options });
  await server.start();
  try {
    await use(transport.url);
  } finally {
    await server.stop();
  }
}

async function calling(options, use) {
  const client = createClient({ contract, proxy: false, ...options });
  try {
    await use(client);
  } finally {
    await client.close();
  }
}

const overHttp = (options, use) => serving(new HttpTransport({ host: '127.0.0.1', port: 0 }), options, use);

const STEPS = {
  http: () =>
    overHttp({ middleware: [basicAuth({ users })], compression: true }, async (url) => {
      const loaded = await loadWsdl(`${url}?wsdl`, { proxy: false });
      await calling({ contract: loaded, auth, cookies: true, compression: true }, async (client) => {
        await expectEcho(client, { ...ITEM, at: new Date(ITEM.at), photo: new Uint8Array(ITEM.photo) });
        await client.operations.Visit();
        equal((await client.operations.Visit()).cookie, 'visit=1');
        await rejects(client.operations.Fail(), (error) => error instanceof SoapFault && error.name === 'SoapFault');
        await rejects(client.operations.Echo({ ...ITEM, code: 'ж7' }), ValidationError);
      });
    }),

  async 'a service that is down'() {
    let endpoint;
    await overHttp({}, (url) => (endpoint = url));
    await calling({ endpoint }, (client) =>
      rejects(client.operations.Fail(), (error) => error instanceof TransportError && error.code === 'ECONNREFUSED'),
    );
  },

  tcp: () =>
    serving(new TcpTransport({ host: '127.0.0.1', port: 0 }), {}, (endpoint) => calling({ endpoint }, expectEcho)),

  'a code page': () =>
    overHttp({ serializer: new SoapSerializer({ charset: 'windows-1251' }) }, (endpoint) =>
      calling({ endpoint }, expectEcho),
    ),

  attachments: () =>
    overHttp({}, (endpoint) =>
      calling({ endpoint, packager: new MtomPackager() }, (client) =>
        expectEcho(client, { ...ITEM, photo: new Attachment({ content: Readable.from([ITEM.photo]) }) }),
      ),
    ),

  'the service page': () =>
    overHttp({ page: servicePage }, async (url) => {
      const page = await (await fetch(url, { headers: { accept: 'text/html' } })).text();
      match(page, /<style>[^]{500,}<\/style>[^]*"Echo"[^]*<script type="module">[^]*addEventListener/);
    }),

  async 'security and redis'() {
    const commands = [];
    const nonces = new RedisNonceStore(async (command) => commands.push(command) && 'OK');
    const middleware = [wsSecurity({ usernameToken: { ...auth, digest: true }, timestamp: true })];
    await overHttp({ middleware: [wsSecurity({ users, nonces })] }, (endpoint) =>
      calling({ endpoint, middleware }, expectEcho),
    );
    equal(commands.length, 1);
  },

  json: () =>
    overHttp({}, async (endpoint) => {
      const gateway = createGateway({ contract, client: { endpoint, proxy: false } });
      const json = { ...ITEM, id: String(ITEM.id), photo: ITEM.photo.toString('base64') };
      const header = (name) => (name === 'content-type' ? 'application/json' : undefined);
      const response = await gateway.handle({ url: '/Echo', header, content: JSON.stringify(json) });
      await gateway.stop();
      equal(await response.text(), JSON.stringify(json));
    }),

  async 'tools and plugin'() {
    const client = createClient({ contract, transport: new LocalTransport(createMock({ contract })) });
    match((await client.operations.Echo(sample(contract, 'Echo').input)).code, /^\p{Lu}\d+$/u);
    equal(formatName({ namespace: 'urn:a', name: 'b' }), '{urn:a}b');
  },
};

const PEER_USES = [
  () => new SmtpClientTransport({ server: 'smtp://127.0.0.1', from: 'a@example.org' }),
  () => new Pop3Transport({ server: 'pop3://a:b@127.0.0.1' }),
  () => telemetry(),
];

/** Throws if anything fails. `peers` says whether the optional peers are to be there. */
export async function tour(peers) {
  for (const [name, step] of Object.entries(STEPS)) {
    await step().catch((cause) => Promise.reject(new Error(`${name}: ${cause.stack}`, { cause })));
  }
  for (const use of PEER_USES) {
    if (peers) ok(use());
    else
      await rejects(
        async () => use(),
        (error) => error instanceof ConfigurationError && /npm install/.test(error.message),
      );
  }
  return 'all well';
}
