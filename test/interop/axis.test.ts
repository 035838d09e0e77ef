import { fileURLToPath } from 'node:url';
import { createClient } from 'soapwright';
import { beforeAll, expect, test } from 'vitest';
import { echoValue, encodedContract } from '../support/encoded.js';
import { AXIS, compileJava } from '../support/java.js';
import { freePort, temporaryFolder, withPeers } from '../support/peers.js';
import { listen } from '../support/soap.js';

withPeers(...AXIS.packages)('Axis 1.4', async () => {
  const contract = await encodedContract();
  let java, endpoint;
  beforeAll(async () => {
    java = await compileJava(AXIS, { sources: [fileURLToPath(new URL('axis/Rings.java', import.meta.url))] });
    const port = await freePort();
    await java.start('Rings', ['serve', port], { port, cwd: temporaryFolder() });
    endpoint = `http://127.0.0.1:${port}/axis/services/Rings`;
  });

  test.for([
    ['a contract', { contract, handlers: echoValue }],
    ['no contract', { handlers: ({ arg0 }) => arg0 }],
  ])('as the client keeps its multi-references through a server with %s', async ([, options]) => {
    const requests = [];
    const { url } = await listen({ ...options, trace: { transport: ({ text }) => requests.push(text) } });
    expect(await java.run('Rings', ['call', url])).toBe('Ada 36 Bob null\ntrue\n1152921504606846976 2\n');
    expect(requests[0]).toContain('<multiRef');
  });

  test.for([true, false])('as the server keeps ours (contract: %s)', async (typed) => {
    const ada = { $type: '{urn:t}Person', name: 'Ada', age: 36 };
    ada.friend = { $type: ada.$type, name: 'Bob', age: null, friend: ada };
    const client = createClient({ endpoint, keepXml: true, ...(typed ? { contract } : { namespace: 'urn:t' }) });
    const reply = await client.call('people', { value: [ada, ada.friend, ada] });
    const [first, second, third] = typed ? reply.value.return : reply.value;
    expect(reply.xml).toContain('<multiRef');
    expect([first.name, first.age, second.name, second.age]).toEqual(['Ada', 36, 'Bob', null]);
    expect([third === first, first.friend === second, second.friend === first]).toEqual([true, true, true]);
  });

  test('as the server echoes maps and arrays', async () => {
    const value = new Map().set('rows', [[1, 2], ['a']]).set(2n ** 60n, true);
    expect(await createClient({ endpoint, namespace: 'urn:t' }).operations.any(value)).toEqual(value);
  });
});
