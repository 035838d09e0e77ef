import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { ContractError, createClient, createServer, loadWsdl, ValidationError } from 'soapwright';
import { sample } from 'soapwright/tools';
import { expect, test } from 'vitest';
import { envelopeOf, RandomSchema } from '../schema/random/schema.js';
import { damaged, diceOf, seeds } from '../support/dice.js';
import { ORDERS_WSDL } from '../support/orders.js';
import { seeded } from '../support/seeded.js';
import { post } from '../support/soap.js';

const WSDLS = [ORDERS_WSDL, '../interop/ledger/ledger.wsdl', '../packager/files.wsdl', '../types/shop.wsdl'].map(
  (path) => readFileSync(path === ORDERS_WSDL ? path : new URL(path, import.meta.url), 'utf8'),
);

const WORDS = [
  '',
  ' ',
  '0',
  '-1',
  '1e9',
  '99999999999999999999',
  'unbounded',
  'true',
  '#all',
  '##other',
  'rpc',
  'encoded',
];
const NAMES = [
  '__proto__',
  'constructor',
  'a b',
  ':',
  'no:x',
  'xs:anyType',
  'xsd:anyType',
  'xml:lang',
  '[',
  '(a*)*b',
  '%',
];
const KEYS = ['name', 'ref', 'type', 'base', 'default', 'fixed', 'substitutionGroup', 'itemType', 'abstract', 'parts'];

/** Lets through only the errors that a defective contract, or a value that it refuses, is meant to give. */
function expected(error) {
  if (!(error instanceof ContractError || error instanceof ValidationError)) throw error;
  expect(error.message).not.toMatch(/Cannot read properties|is not a function|call stack/);
}

test('a damaged WSDL gives a contract that can be used, or a ContractError', async () => {
  const outcomes = new Set();
  const sent = new Error('sent');
  await fc.assert(
    fc.asyncProperty(seeds, async (seed) => {
      const dice = diceOf(seed);
      const random = dice.oneIn(2) ? new RandomSchema(dice) : undefined;
      const xml = damaged(random?.wsdl ?? dice.pick(WSDLS), dice, { values: [...WORDS, ...NAMES], keys: KEYS });
      try {
        const contract = await loadWsdl({ xml }).catch(expected);
        if (!contract) return void outcomes.add('refused');
        contract.documents[0].render(String, 'http://127.0.0.1:9/');
        // A defect is never left unsaid.
        if (contract.operations.some(({ defect }) => defect)) expect(contract.warnings).not.toEqual([]);
        for (const { line } of contract.warnings) expect(line).toBeGreaterThan(0);
        const errors = [];
        const server = createServer({ contract, handlers: (value) => value, onError: (error) => errors.push(error) });
        if (random) await post(server, envelopeOf(random.message()));
        const send = async ({ content, headers }) => {
          await post(server, Buffer.from(content), headers);
          throw sent;
        };
        const client = createClient({ contract, transport: { send }, endpoint: 'http://127.0.0.1:9/' });
        for (const operation of contract.ports[0].operations) {
          outcomes.add(operation.defect ? 'defective' : 'sound');
          if (operation.defect) expect(operation.defect.message).toMatch(/^the WSDL:\d+: /);
          else {
            const call = async () => client.call(operation.name, sample(contract, operation).input);
            await call().catch((error) => error === sent || error.cause === sent || expected(error));
          }
        }
        errors.forEach(expected);
      } catch (cause) {
        if (cause.name !== 'ConfigurationError') throw new Error(xml, { cause });
      }
    }),
    seeded(400),
  );
  expect([...outcomes].sort()).toEqual(['defective', 'refused', 'sound']);
});
