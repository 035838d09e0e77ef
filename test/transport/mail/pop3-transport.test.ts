import { setTimeout as delay } from 'node:timers/promises';
import { inspect } from 'node:util';
import { ConfigurationError, TransportError } from 'soapwright';
import { Pop3Transport } from 'soapwright/mail';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freePort } from '../../support/peers.js';
import { started } from '../drivers.js';
import { echo, echoing, gate, transportSuite } from '../suite.js';
import { inPieces, mailOf, pop3Server, stuffed } from './servers.js';

const auth = { username: 'orders', password: 'secret' };
const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });
const base64 = (bytes) => bytes.toString('base64').replace(/.{76}/g, '$&\r\n');

transportSuite(
  'Pop3Transport',
  async (options) => {
    const box = await pop3Server();
    const waiting = [];
    const onAnswer = async (answer) => {
      const bytes = Buffer.from(await answer.text());
      waiting.shift().open({ bytes });
    };
    // A mail that is refused before it is read has no answer but its report.
    const onError = (error) => {
      if (!error.message.startsWith('The mail ')) return options.onError(error);
      if (error.cause.limit) waiting.shift().open({ bytes: Buffer.from(error.message) });
    };
    const server = await started(
      { ...options, onError },
      new Pop3Transport({ server: box.server, auth, interval: 5, onAnswer }),
    );
    function send(chunks, { headers }) {
      const mail = (body) => mailOf(body, { ...headers, 'content-transfer-encoding': 'base64' });
      const stream = async (socket) => {
        const all = [];
        socket.write(`+OK\r\n${mail('').slice(0, -2)}`);
        for await (const chunk of chunks) all.push(chunk);
        socket.write(`${base64(Buffer.concat(all))}\r\n.\r\n`);
      };
      if (Array.isArray(chunks)) box.add(mail(base64(chunks[0])));
      else box.add('', stream);
      waiting.push(gate());
      return waiting.at(-1);
    }
    return { send, stop: () => server.stop() };
  },
  { carries: 'headers' },
);

/** Serves a mailbox. The handler keeps each text in `texts`, and fails on "bad". */
async function poll(box, own = {}, { handle = (_text) => undefined, ...options } = {}) {
  const [texts, errors] = [[], []];
  async function Echo({ text }) {
    texts.push(text);
    await handle(text);
    if (text === 'bad') throw 'It is bad';
    return { text };
  }
  const transport = new Pop3Transport({ server: box.server, auth, interval: 5, ...own });
  const server = await started(
    { ...echoing, handlers: { Echo }, onError: (error) => errors.push(error), ...options },
    transport,
  );
  onTestFinished(() => server.stop());
  const morePolls = async () => {
    const { sessions } = box;
    await until(() => expect(box.sessions).toBeGreaterThan(sessions + 2));
  };
  return { texts, errors, server, morePolls };
}

async function boxOf(...texts) {
  const box = await pop3Server();
  for (const text of texts) box.add(mailOf(echo(text), { 'Message-ID': `<${text}@shop.example>` }));
  return box;
}
const emptied = (box) => until(() => expect(box.mails).toEqual([]));

test('a backlog is handled in order, in several sessions with no pause between', async () => {
  const sent = Array.from({ length: 45 }, (_, i) => `${i}`);
  const box = await boxOf(...sent);
  const { texts } = await poll(box, { interval: Infinity }, { handle: (text) => delay(text % 3) });
  await emptied(box);
  expect([texts, box.sessions]).toEqual([sent, 3]);
});

test('a mail that fails is reported once, is kept, and blocks none behind it', async () => {
  const box = await boxOf('a', 'bad', 'b');
  const { texts, errors, morePolls } = await poll(box);
  await morePolls();
  expect(texts).toEqual(['a', 'bad', 'b']);
  expect(box.mails.map(({ id }) => id)).toEqual(['u2']);
  expect(errors.map(({ message }) => message)).toEqual([
    'The mail <bad@shop.example> failed, and stays in the mailbox: It is bad',
  ]);
});

test('it is tried again after retryInterval', async () => {
  const box = await boxOf('a');
  const handle = vi.fn().mockRejectedValueOnce('Not now');
  const { texts } = await poll(box, { retryInterval: 20 }, { handle });
  await emptied(box);
  expect(texts).toEqual(['a', 'a']);
});

test('a mail is kept if onAnswer throws', async () => {
  const box = await boxOf('a');
  const onAnswer = (_, mail) => Promise.reject(new Error(`No reply to ${mail.header('Message-ID')}`));
  const { errors, morePolls } = await poll(box, { onAnswer });
  await morePolls();
  expect([box.mails.length, errors[0].message]).toEqual([1, expect.stringContaining('No reply to <a@shop.example>')]);
});

test('a mail stays until it is handled, and stop leaves those behind it', async () => {
  const [box, released, commands] = [await boxOf('a', 'b'), gate(), []];
  box.intercept = (line) => void commands.push(line);
  const { texts, server } = await poll(box, {}, { handle: () => released });
  await until(() => expect(texts).toEqual(['a']));
  const stopped = server.stop();
  await delay(20);
  expect(commands.at(-1)).toBe('RETR 1');
  released.open();
  await stopped;
  expect([texts, box.mails.map(({ id }) => id)]).toEqual([['a'], ['u2']]);
});

test.for(['DELE', 'QUIT'])('when the connection breaks at %s, no mail is handled twice', async (command) => {
  const box = await boxOf('a', 'b');
  box.intercept = (line, socket) => line.startsWith(command) && ((box.intercept = undefined), socket.destroy());
  const { texts, errors } = await poll(box);
  await emptied(box);
  expect(texts).toEqual(['a', 'b']);
  expect(errors).toMatchObject([{ constructor: TransportError, message: expect.stringContaining(box.server) }]);
});

test.for([
  ['refuses it', (socket) => socket.write('-ERR cannot read it\r\n'), 'cannot read it'],
  ['breaks off', (socket) => socket.end(`+OK\r\n${mailOf(echo('whole, it seems'))}`), 'closed the connection'],
  ['sends more than it listed', (socket) => socket.write(`+OK\r\n${'x'.repeat(200_000)}`), 'limits.bytesInFlight'],
])('a mail whose server %s is not handled, and blocks none', async ([, send, message]) => {
  const box = await pop3Server();
  box.add('', send);
  box.add(mailOf(echo('next')));
  const { texts, errors } = await poll(box, {}, { limits: { bytesInFlight: 100_000 } });
  await until(() => expect(box.mails).toHaveLength(1));
  expect([texts, errors[0].message]).toEqual([['next'], expect.stringContaining(message)]);
});

test('a mail is whole wherever packets cut it, and lines that start with a dot are kept', async () => {
  const box = await pop3Server();
  const wire = `${stuffed(mailOf(echo('a.\r\n.\r\n..b\r\n')))}.\r\n`;
  const dots = wire.indexOf('a.');
  const cuts = [1, 2, 3, 4, 5].map((n) => [wire.slice(0, -n), wire.slice(-n)]);
  cuts.push([wire.slice(0, dots), ...wire.slice(dots, dots + 14), wire.slice(dots + 14)]);
  for (const pieces of cuts) box.add('', inPieces(pieces));
  const { texts } = await poll(box);
  await emptied(box);
  expect(texts).toEqual(cuts.map(() => 'a.\n.\n..b\n'));
});

test('a wrong password or a server that is down fails the start, and no message holds the password', async () => {
  const { server } = await pop3Server();
  const failure = (own) => started(echoing, new Pop3Transport(own)).catch((error) => error);
  const wrong = await failure({ server: server.replace('//', '//orders:hunter2@') });
  expect(wrong).toMatchObject({
    constructor: ConfigurationError,
    message: `Cannot log in to ${server}: wrong password`,
  });
  expect(inspect(wrong)).not.toContain('hunter2');
  expect((await failure({ server: `pop3://127.0.0.1:${await freePort()}`, auth })).message).toContain('ECONNREFUSED');
});

test.for([
  [{ server: 'imap://127.0.0.1', auth }, 'pop3s://mail.example.org'],
  [{ server: 'pop3://127.0.0.1' }, 'needs "auth"'],
  [{ server: 'pop3://127.0.0.1', auth: { username: 'a\r\nDELE 1', password: '' } }, 'one line'],
  [{ server: 'pop3://127.0.0.1', auth, tls: {} }, 'not encrypted'],
  [{ server: 'pop3://127.0.0.1', auth, interval: '5s' }, '"interval" must be milliseconds'],
  [{ server: 'pop3://127.0.0.1', auth, intervall: 5 }, '"interval"'],
])('options that cannot work are refused (%#)', ([options, message]) => {
  expect(() => new Pop3Transport(options)).toThrow(message);
});
