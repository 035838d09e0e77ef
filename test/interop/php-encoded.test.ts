import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createClient, SoapFault } from 'soapwright';
import { beforeAll, describe, expect, test } from 'vitest';
import { folderOf } from '../support/contractless.js';
import { echoValue, encodedContract, encodedWsdl } from '../support/encoded.js';
import { freePort, run, startPeer, withPeers } from '../support/peers.js';
import { listen } from '../support/soap.js';

const withPhp = withPeers('php-cli', 'php-soap');
const VERSIONS = ['1.1', '1.2'];
const ada = { name: 'Ada', age: 36, friend: null };
const row = [1, 2, 3];

withPhp('PHP as the client', () => {
  describe.for(VERSIONS)('in SOAP %s', (version) => {
    let received;
    const handlers = {
      echo: ({ param0 }) => (received = param0),
      fail: () => Promise.reject(new SoapFault({ message: 'No', detail: { left: 0 } })),
    };

    /** What some PHP returns. It has `$soap`, a client for this server, with its WSDL if it has a contract. */
    async function php(code, options = { handlers }) {
      const { url } = await listen(options);
      const program = `<?php
        $soap = new SoapClient(${options.contract ? `'${url}?wsdl'` : 'null'}, ['location' => '${url}', 'uri' => 'urn:t',
          'soap_version' => SOAP_${version.replace('.', '_')}, 'cache_wsdl' => WSDL_CACHE_NONE]);
        echo json_encode((function () use ($soap) { ${code} })());`;
      return JSON.parse(await run('php', [], { input: program }));
    }

    test('sends and gets values with no WSDL', async () => {
      const value = { int: 7, big: 2 ** 40, float: 0.1, text: 'é<€', digits: '007', yes: true, none: null, empty: [] };
      const code = `$value = json_decode('${JSON.stringify(value)}'); $value->rows = [[1], [2, 'x']];
        $value->map = ['a b' => 1, 5 => null]; return $soap->echo($value);`;
      const rows = [[1], [2, 'x']];
      expect(await php(code)).toEqual({ ...value, rows, map: { 'a b': 1, 5: null } });
      expect(received).toEqual({ ...value, rows, map: new Map().set('a b', 1).set(5, null) });
    });

    test('keeps a cycle', async () => {
      const code = `$ring = new stdClass; $ring->self = $ring; [$a, $b] = $soap->echo([$ring, $ring]);
        return [$a === $b, $a->self === $a];`;
      expect(await php(code)).toEqual([true, true]);
      expect(received[1].self).toBe(received[0]);
    });

    test('gets a fault', async () =>
      expect(
        await php('try { $soap->fail(); } catch (SoapFault $f) { return [$f->getMessage(), $f->detail]; }'),
      ).toEqual(['No', { left: 0 }]));

    test('sends and gets null as a part', async () => {
      const options = { contract: await encodedContract(version), handlers: echoValue };
      expect(await php('return [$soap->person(null), $soap->long(null)];', options)).toEqual([null, null]);
    });

    test('sends and gets values by an encoded WSDL', async () => {
      const code = `$ada = ['name' => 'Ada', 'age' => 36, 'friend' => null];
        return [$soap->people([$ada]), $soap->strings(['a', 12]), $soap->grid([[1, 2, 3], [1, 2, 3]]),
          $soap->map(['a' => 1]), $soap->long(2 ** 40)];`;
      expect(await php(code, { contract: await encodedContract(version), handlers: echoValue })).toEqual([
        [ada],
        ['a', '12'],
        [row, row],
        { a: 1 },
        2 ** 40,
      ]);
    });
  });
});

withPhp('PHP as the server', () => {
  let endpoint;
  beforeAll(async () => {
    const port = await freePort();
    const env = { ...process.env, WSDL: join(folderOf({ 'a.wsdl': encodedWsdl() }), 'a.wsdl') };
    const router = fileURLToPath(new URL('php/encoded-server.php', import.meta.url));
    await startPeer('php', ['-S', `127.0.0.1:${port}`, router], { port, env });
    endpoint = `http://127.0.0.1:${port}/`;
  });

  describe.for(VERSIONS)('with no WSDL, in SOAP %s', (version) => {
    const operations = () => createClient({ endpoint, namespace: 'urn:t', version }).operations;

    test('echoes values', async () => {
      const value = { int: 7, big: 2 ** 40, text: 'é<€', digits: '007', none: null, rows: [[1], [2, 'x'], []] };
      const map = new Map([['a b', 0.1]]);
      expect(await operations().echo({ ...value, map })).toEqual({ ...value, map });
    });

    test('takes and gives cycles', async () => {
      const [ring, again] = await operations().ring();
      expect([again === ring, ring.self === ring]).toEqual([true, true]);
      expect(await operations().same(ring, ring)).toBe(true);
    });

    test('gives a fault', () =>
      expect(operations().fail()).rejects.toMatchObject({ code: 'Server', message: 'Out of soap' }));
  });

  test.for([
    ['people', [ada, { ...ada, friend: ada }]],
    ['strings', ['1', '']],
    ['grid', [row, row]],
    ['map', new Map([['a', 1]])],
    ['long', 2n ** 62n],
  ])('echoes %s by an encoded WSDL', async ([name, value]) => {
    const client = createClient({ contract: await encodedContract(), endpoint: `${endpoint}typed` });
    expect(await client.operations[name]({ value })).toEqual({ return: value });
  });
});
