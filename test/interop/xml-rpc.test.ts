import { join } from 'node:path';
import { createClient } from 'soapwright';
import { expect, test } from 'vitest';
import { deserializer } from '../../examples/xml-rpc/deserializer.js';
import { serializer } from '../../examples/xml-rpc/serializer.js';
import { ROOT } from '../support/examples.js';
import { freePort, PYTHON, run, startPeer, withPeers } from '../support/peers.js';

const script = (name) => join(ROOT, 'test/interop/xml-rpc', name);

withPeers('python3')('the XML-RPC example', () => {
  test("serves Python's xmlrpc.client", async () => {
    const port = await freePort();
    await startPeer(process.execPath, [join(ROOT, 'examples/xml-rpc/server.js')], { port, env: { PORT: port } });
    const output = await run(PYTHON, ['-X', 'utf8', script('client.py'), `http://127.0.0.1:${port}`]);
    expect(output.trim().split('\n')).toEqual([
      'utf-8 same',
      'latin-1 same',
      'gzip same',
      '[] 12',
      '404 No such article',
      expect.stringMatching(/^-32601 Unknown operation.*stock\.clear/),
      '-32602 params[1][1]: expected double, got "inf"',
    ]);
  });

  test("calls Python's xmlrpc.server", async () => {
    const port = await freePort();
    await startPeer(PYTHON, [script('server.py'), String(port)], { port });
    const { operations } = createClient({ endpoint: `http://127.0.0.1:${port}/RPC2`, deserializer, serializer });
    const values = [7, 0.5, true, null, ' é<🧼 ', Buffer.of(0, 255), new Date('2026-03-01T09:30Z'), { a: ['1'] }];
    expect(await operations['values.echo'](...values)).toEqual([
      String.raw`(7, 0.5, True, None, ' é<🧼 ', b'\x00\xff', datetime.datetime(2026, 3, 1, 9, 30), {'a': ['1']})`,
      values,
    ]);
    await expect(operations.refuse()).rejects.toMatchObject({ name: 'SoapFault', code: '42', message: 'Non, désolé' });
  });
});
