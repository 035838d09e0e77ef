import { createClient, createServer, LocalTransport, SoapFault } from 'soapwright';
import { sample } from 'soapwright/tools';
import { afterAll, expect, test } from 'vitest';
import { CONTRACTS, load, UNLOADABLE } from '../support/corpus.js';
import { libxml2Verdicts, messageOf, withLibxml2 } from '../support/libxml2.js';

/** The contracts' own defects: how many operations touch one, and what the error must say. */
const DEFECTS = {
  'amazon.wsdl': [1, /amazon\.wsdl:1410: the element \S+GetRecipientVerificationStatus is not declared/],
  'data_exchange.wsdl': [3, /data_exchange\.wsdl:\d+: the type YFUDataExchange is not declared/],
  'geotrust.wsdl': [1, /geotrust\.wsdl:121: the message \S+GetQuickApproverList is not declared/],
  'iws.wsdl': [3, /iws\.wsdl:258: the type \S+TDate is not declared/],
};

/** Values as data alone: a tree that was made in code equals one that was parsed. */
const plain = (value) =>
  JSON.stringify(value, (_, item) => {
    if (typeof item === 'bigint') return `${item}n`;
    const sortable = typeof item === 'object' && item !== null && !Array.isArray(item);
    return sortable ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1))) : item;
  });

const expectSame = (read, written, label) => {
  if (plain(read) !== plain(written)) expect(JSON.parse(plain(read)), label).toEqual(JSON.parse(plain(written)));
};

/** Sends an operation's request, response and faults between a strict client and a strict server. */
function exchanger(contract) {
  let handle;
  const texts = [];
  const server = createServer({ contract, handlers: (input, context) => handle(input, context) });
  const transport = new LocalTransport({
    async handle(request) {
      const response = await server.handle(request);
      const content = await response.text();
      texts.push(String(Buffer.from(request.content)), content);
      return { status: response.status, headers: response.headers, content };
    },
  });
  const client = createClient({ contract, transport, validation: 'strict', endpoint: 'http://127.0.0.1:9/' });

  return async (operation) => {
    const { input, output, headers, responseHeaders, faults } = sample(contract, operation);
    const name = contract.find(operation.name).length > 1 ? operation.input.name : operation.name;
    const call = () => {
      texts.length = 0;
      return client.call(contract.find(name).length > 0 ? name : operation.name, input, { headers });
    };
    const message = (parts, xml) => ({ ...messageOf(contract, operation, parts, xml), operation: operation.name });
    let received;
    handle = (value, context) => {
      received = { input: value, headers: context.headers, operation: context.operation };
      Object.assign(context.responseHeaders, responseHeaders);
      return output;
    };
    const reply = await call();
    expectSame(received, { input, headers, operation: operation.name }, `the request of ${name}`);
    const messages = [message([...operation.input.body, ...operation.input.headers], texts[0])];
    if (operation.output) {
      expectSame([reply.value, reply.headers], [output, responseHeaders], `the response of ${name}`);
      messages.push(message([...operation.output.body, ...operation.output.headers], texts[1]));
    }
    for (const fault of operation.faults) {
      handle = () => Promise.reject(new SoapFault({ code: 'Server', message: 'Failed', detail: faults[fault.name] }));
      const error = await call().catch((error) => error);
      expectSame([error.message, error.detail], ['Failed', faults[fault.name]], `the fault ${fault.name} of ${name}`);
      messages.push(message([fault], texts[1]));
    }
    return messages;
  };
}

const counts = { contracts: 0, operations: 0, 'read back equal': 0, 'of them encoded': 0, 'valid to libxml2': 0 };
const exceptions = [];

withLibxml2('the corpus', () => {
  afterAll(() => {
    const totals = Object.entries(counts).map(([name, count]) => `${name}: ${count}`);
    process.stdout.write(`\n${[...totals, 'exceptions:', ...exceptions].join('\n')}\n\n`);
    // If libxml2 compiled little, the trouble is in how it is given the schemas.
    const literal = counts['read back equal'] - counts['of them encoded'];
    expect(counts['valid to libxml2']).toBeGreaterThanOrEqual(literal * 0.9);
  });

  test.for(CONTRACTS)('every operation of %s survives a round trip', async (name) => {
    counts.contracts++;
    if (UNLOADABLE[name]) {
      const error = await load(name).catch((error) => error);
      exceptions.push(`  ${name} does not load: ${error.message}`);
      return expect(error.message).toMatch(UNLOADABLE[name]);
    }
    const contract = await load(name);
    const defects = new Map();
    const literal = [];
    const done = new Set();
    for (const port of contract.ports) {
      const exchange = exchanger(contract.port(`${port.service}.${port.name}`));
      for (const operation of port.operations.filter((operation) => !done.has(operation))) {
        done.add(operation);
        counts.operations++;
        if (operation.defect) defects.set(operation.name, operation.defect.message);
        else {
          const messages = await exchange(operation);
          counts['read back equal']++;
          if (operation.input.use === 'literal') literal.push(messages);
          else counts['of them encoded']++;
        }
      }
    }
    for (const [operation, reason] of defects) exceptions.push(`  ${name}, ${operation}: ${reason}`);
    const [touched, reason] = DEFECTS[name] ?? [0];
    expect([...defects.values()]).toEqual(Array(touched).fill(reason && expect.stringMatching(reason)));
    if (literal.length === 0) return;

    const messages = literal.flat();
    const [{ problems, uncompiled }] = await libxml2Verdicts([{ contract, messages }]);
    if (uncompiled) return void exceptions.push(`  ${name}, whose schemas libxml2 cannot compile: ${uncompiled}`);
    expect(problems.flatMap((problem, i) => (problem ? `${messages[i].operation}: ${problem}` : []))).toEqual([]);
    counts['valid to libxml2'] += literal.length;
  });
});
