import { getEventListeners } from 'node:events';
import { readdirSync, readlinkSync } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { Attachment, createClient, createServer, DimePackager, MimePackager, MtomPackager } from 'soapwright';
import { expect, onTestFinished, test, vi } from 'vitest';
import { contract, hashOf, noise } from '../../packager/support.js';
import { temporaryFolder } from '../../support/peers.js';
import { seeded } from '../../support/seeded.js';
import { STAGES, trappedPlugins, WIRES } from './rig.js';

const PACKAGERS = { none: undefined, mime: MimePackager, mtom: MtomPackager, dime: DimePackager };
/** From these sizes on, a message is compressed, read as a stream, kept in a file, and sent as a stream. */
const THRESHOLDS = [1024, 64 * 1024, 256 * 1024, 1024 * 1024];
/** The limit that is to end a hang. */
const SHORT = 700;
/** What has not ended by then never will. It is far below every default limit. */
const PATIENCE = 15_000;

const among = (...values) => fc.constantFrom(...values);
const cargo = fc.record({
  size: fc.tuple(among(...THRESHOLDS), among(-1000, 1000, 300_000)).map(([threshold, offset]) => threshold + offset),
  form: among('text', 'bytes', 'stream', 'sized stream', 'sized function'),
  inValue: fc.boolean(),
});
const scenes = fc.record({
  wire: among(...Object.keys(WIRES)),
  packager: among(...Object.keys(PACKAGERS)),
  compression: fc.boolean(),
  request: cargo,
  response: cargo,
  stage: among(...STAGES, 'server source', 'client source', 'server limits', 'client limits', 'none', 'none'),
  mishap: among('throws', 'throws', 'hangs', 'aborts', 'aborts'),
});

/** Rare draws that always run: a silent stream that is being read to be written as base64. */
const inlined = { size: 2000, form: 'stream', inValue: true };
const examples = ['client source', 'server source'].map((stage) => [
  { wire: 'http', packager: 'none', compression: false, request: inlined, response: inlined, stage, mishap: 'hangs' },
]);

const folder = temporaryFolder();

function temporaryFiles() {
  const targetOf = (descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`);
    } catch {
      return '';
    }
  };
  return readdirSync('/proc/self/fd').filter((descriptor) => targetOf(descriptor).startsWith(folder));
}

const alive = () => process.getActiveResourcesInfo().filter((kind) => /TCP|TLS|Timeout/.test(kind));

/** Not `vi.waitFor`, whose own timers would count. */
async function eventually(check) {
  for (const end = Date.now() + PATIENCE; ; await delay(10)) {
    try {
      return check();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

function ends(what, promise) {
  let timer;
  const never = new Promise((_, reject) => (timer = setTimeout(reject, PATIENCE, new Error(`${what} never ended`))));
  return Promise.race([promise, never]).finally(() => clearTimeout(timer));
}

const bytesOf = ({ size, form }) =>
  form === 'text' ? Buffer.from(noise(size).toString('base64', 0, size * 0.75)) : noise(size);

/** A value and its attachments. A stream awaits `midway` after half its bytes, and is noted in `streams`. */
function load({ form, inValue, size }, midway, streams) {
  const bytes = bytesOf({ form, size });
  if (form === 'text') return { value: { name: String(bytes) }, attachments: [] };
  function open() {
    const steps = [() => bytes.subarray(0, size / 2), () => midway().then(() => bytes.subarray(size / 2)), () => null];
    const stream = new Readable({
      read: () =>
        void Promise.resolve(steps.shift()()).then(
          (chunk) => stream.push(chunk),
          (error) => stream.destroy(error),
        ),
    });
    streams.push(stream);
    return stream;
  }
  const content = form === 'bytes' ? bytes : form === 'sized function' ? open : open();
  const attachment = new Attachment({ content, size: form.startsWith('sized') ? size : undefined });
  return inValue
    ? { value: { name: '', data: [attachment] }, attachments: [] }
    : { value: { name: '' }, attachments: [attachment] };
}

const unload = async ({ name, data }, attachments) => hashOf(name || data?.[0] || (await attachments[0].bytes()));

async function play({ wire: wireName, packager, compression, request, response, stage, mishap }) {
  const before = alive();
  const [caller, streams, arrived] = [new AbortController(), [], []];
  let sprung = false;
  let answer = response;
  const trapOf = (side) => async (name) => {
    if (sprung || stage !== `${side} ${name}` || answer !== response) return;
    sprung = true;
    if (mishap === 'throws') throw new Error('The trap');
    if (mishap === 'hangs') await new Promise(() => undefined);
    caller.abort(new Error('The trap'));
    await delay(20);
  };
  const [serverTrap, clientTrap] = [trapOf('server'), trapOf('client')];
  const hangs = mishap === 'hangs' && STAGES.includes(stage);
  const serverHangs = hangs && stage.startsWith('server');
  const tight = { xmlBytes: 20_000, attachmentBytes: 20_000 };

  const wire = await WIRES[wireName](serverHangs ? SHORT : undefined);
  const server = createServer({
    contract,
    transport: wire.transport,
    compression,
    limits: serverHangs ? { handlerTime: SHORT, receiveTime: SHORT } : stage === 'server limits' ? tight : {},
    onError: () => undefined,
    ...trappedPlugins(serverTrap, PACKAGERS[packager]),
    dispatcher: { dispatch: () => serverTrap('dispatch').then(() => ({ operation: 'Echo' })) },
    async handlers(input, context) {
      arrived.push(await unload(input, context.attachments));
      const { value, attachments } = load(answer, () => serverTrap('source'), streams);
      context.responseAttachments.push(...attachments);
      // A value that a handler never returns is its own to close.
      if (stage === 'server handler' && value.data) context.responseAttachments.push(...value.data);
      await serverTrap('handler');
      return value;
    },
  });
  await server.start();
  const client = createClient({
    contract,
    endpoint: wire.url(),
    compression,
    limits: stage === 'client limits' ? tight : {},
    ...wire.connection,
    ...trappedPlugins(clientTrap, PACKAGERS[packager]),
  });
  async function call(sent, options) {
    const { value, attachments } = load(sent, () => clientTrap('source'), streams);
    const reply = await client.call('Echo', value, { attachments, ...options });
    const hash = await unload(reply.value, reply.attachments);
    await reply.dispose();
    return hash;
  }

  try {
    // A server ends its own hangs, but for an answer that it has begun to send.
    const timeout = hangs && (!serverHangs || stage === 'server source') ? SHORT : undefined;
    const outcome = await ends(
      'The call',
      call(request, { timeout, signal: caller.signal }).catch((error) => error),
    );
    const refused = { 'server limits': request, 'client limits': response }[stage]?.size > tight.xmlBytes;
    if (refused) expect(outcome.message).toMatch(/limits\.(xml|attachment)Bytes/);
    else if (sprung && mishap === 'aborts') expect(outcome).toBe(caller.signal.reason);
    else if (sprung) expect(outcome).toBeInstanceOf(Error);
    // On a busy machine a short limit may pass before the trap is reached.
    else if (!hangs || !(outcome instanceof Error)) expect(outcome).toBe(hashOf(bytesOf(response)));
    expect([[], [hashOf(bytesOf(request))]]).toContainEqual(arrived);

    await eventually(() => {
      const open = streams.filter(({ destroyed }) => !destroyed).length;
      const listeners = getEventListeners(caller.signal, 'abort').length;
      expect({ streams: open, files: temporaryFiles(), listeners }).toEqual({ streams: 0, files: [], listeners: 0 });
    });

    answer = { size: 2000, form: 'bytes', inValue: false };
    expect(await ends('The next call', call({ ...answer, size: 3000 }))).toBe(hashOf(bytesOf(answer)));
    expect(arrived).toContain(hashOf(noise(3000)));
  } finally {
    await ends('close()', client.close());
    await ends('stop()', server.stop());
    await ends("The host's close()", wire.close());
  }
  await eventually(() => expect(alive().length, `${before} became ${alive()}`).toBeLessThanOrEqual(before.length));
}

test(
  'whatever fails at whatever stage, the call ends, nothing stays open, and the next call is right',
  { timeout: 600_000 },
  async () => {
    vi.stubEnv('TMPDIR', folder);
    onTestFinished(() => void vi.unstubAllEnvs());
    await fc.assert(fc.asyncProperty(fc.noBias(scenes), play), { ...seeded(60), examples, endOnFailure: true });
  },
);
