import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { IoTransport } from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { ROOT } from '../../support/examples.js';
import { getOrder } from '../../support/orders.js';
import { run, temporaryFolder } from '../../support/peers.js';
import { faultOf } from '../../support/soap.js';
import { oneServerEach, started } from '../drivers.js';
import { echo, echoed, echoing, stalling, transportSuite } from '../suite.js';

async function exchange(serve, chunks) {
  const output = new PassThrough();
  const [bytes] = await Promise.all([buffer(output), serve(new IoTransport({ input: Readable.from(chunks), output }))]);
  return { bytes };
}

transportSuite('IoTransport', (options) => oneServerEach(options, exchange), { carries: 'envelope' });

const folder = temporaryFolder();

test('it answers from a file to a file, even the same one', async () => {
  const file = join(folder, 'message.xml');
  writeFileSync(file, echo('filed') + ' '.repeat(1000));
  const transport = new IoTransport({ input: pathToFileURL(file), output: file });
  await started(echoing, transport);
  expect(readFileSync(file, 'utf8')).toMatch(/filed<.*Envelope>$/);
  expect(transport.status).toBe(200);
});

test('a file that cannot be opened fails the start, before any handler runs', async () => {
  const [Echo, missing] = [vi.fn(), join(folder, 'no/such.xml')];
  const serve = (options) => started({ ...echoing, handlers: { Echo } }, new IoTransport(options));
  await expect(serve({ input: missing })).rejects.toThrow(/cannot open its "input": ENOENT.*such\.xml/);
  await expect(serve({ input: Readable.from([echo('')]), output: missing })).rejects.toThrow('its "output"');
  expect(Echo).not.toHaveBeenCalled();
});

describe('header lines before the envelope', () => {
  const answer = async (chunks, options?) =>
    String((await exchange((transport) => started({ ...echoing, ...options }, transport), chunks)).bytes);

  test('are read, however they are cut', async () => {
    const entity = Buffer.from(`Content-Type: text/xml;\r\n charset=iso-8859-1\r\n\r\n${echo('è')}`, 'latin1');
    expect(echoed(await answer([...entity].map((byte) => Buffer.of(byte))))).toBe('è');
  });

  test('that never end are a fault', async () => {
    expect(faultOf(await answer(stalling(`Content-Type: ${'x'.repeat(20_000)}`))).code).toBe('Client');
    const late = await answer(stalling('Content-Type: text'), { limits: { receiveTime: 50 } });
    expect(faultOf(late).message).toContain('limits.receiveTime');
  });
});

describe('in a shell pipe', () => {
  const program = `
    import { createServer, IoTransport, loadWsdl } from 'soapwright';
    import handlers from './examples/orders/handlers.js';
    const transport = new IoTransport();
    const limits = { receiveTime: Number(process.env.TIME ?? 60000) };
    await createServer({ contract: await loadWsdl('examples/orders/orders.wsdl'), handlers, transport, limits }).start();
    process.exitCode = transport.status < 300 ? 0 : 3;`;
  const shell = (line, REQUEST) =>
    run('bash', ['-c', `serve() { "$NODE" --input-type=module -e "$PROGRAM"; }; ${line}`], {
      cwd: ROOT,
      env: { ...process.env, NODE: process.execPath, PROGRAM: program, REQUEST, FIFO: join(folder, 'fifo') },
    });

  test('stdin goes to stdout', async () => {
    expect(await shell('echo "$REQUEST" | serve | grep -o "Lavender[^<]*"', getOrder())).toBe('Lavender bar soap\n');
  });

  test('the status tells a fault', async () => {
    expect(await shell('echo "$REQUEST" | serve; echo " exit $?"', getOrder(1))).toMatch(/No such order.* exit 3/);
  });

  test('the process ends though stdin stays open', async () => {
    expect(await shell('mkfifo "$FIFO"; TIME=50 serve <>"$FIFO"; true', '')).toContain('limits.receiveTime');
  });
});
