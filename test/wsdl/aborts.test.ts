import { ContractError, loadWsdl } from 'soapwright';
import { expect, test } from 'vitest';
import { failureOf } from '../support/raw-server.js';
import { builtInOf, hosted, importing, ITEM, loadFiles } from './support.js';

const FILES = { 'main.wsdl': importing('o.xsd'), 'o.xsd': ITEM };
const REASONS = [undefined, new DOMException('late', 'TimeoutError'), new Error('mine'), 'a string', null];

function expectAborted(error, signal) {
  expect(error).toBeInstanceOf(ContractError);
  expect(error.cause).toBe(signal.reason);
}

test.for(REASONS)('an abort during a download of an import rejects, for the reason %s', async (reason) => {
  const controller = new AbortController();
  const { url } = await hosted({ ...FILES, 'o.xsd': () => controller.abort(reason) });
  expectAborted(await failureOf(loadWsdl(`${url}main.wsdl`, { signal: controller.signal })), controller.signal);
});

test.for(['main.wsdl', 'o.xsd'])('an abort after the local file %s rejects, and no more is read', async (name) => {
  const controller = new AbortController();
  const read = [];
  const onDocument = (location) =>
    read.push(location) && location.endsWith(name) && controller.abort(new Error('mine'));
  expectAborted(await failureOf(loadFiles(FILES, { signal: controller.signal, onDocument })), controller.signal);
  expect(read.at(-1)).toContain(name);
});

test('a signal that is already aborted rejects, wherever the WSDL is', async () => {
  const signal = AbortSignal.abort(new Error('mine'));
  expectAborted(await failureOf(loadFiles(FILES, { signal })), signal);
  expectAborted(await failureOf(loadWsdl({ xml: FILES['main.wsdl'], files: FILES }, { signal })), signal);
});

test("an import that outlasts the caller's timeout rejects", async () => {
  const { url } = await hosted({ 'o.xsd': () => {} });
  const error = await failureOf(loadWsdl({ xml: FILES['main.wsdl'], base: url }, { timeout: 20 }));
  expect(error.message).toMatch(/cannot import "o\.xsd": .* within the timeout of 20 ms/);
});

test('an import that the server refuses is still only a defect', async () => {
  const { url } = await hosted({ 'main.wsdl': FILES['main.wsdl'] });
  const contract = await loadWsdl(`${url}main.wsdl`, { timeout: 60_000, signal: new AbortController().signal });
  expect(builtInOf(contract, 'Own')).toBe('int');
  expect(contract.warnings.map(({ message }) => message)).toEqual([expect.stringContaining('HTTP 404')]);
});

test('what onDocument throws for an import reaches the caller', async () => {
  const mine = new Error('mine');
  const onDocument = (location) => {
    if (location.endsWith('o.xsd')) throw mine;
  };
  expect(await failureOf(loadFiles(FILES, { onDocument }))).toBe(mine);
});
