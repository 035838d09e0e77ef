import { createClient, LocalTransport } from 'soapwright';
import { createMock, sample, sampleXml } from 'soapwright/tools';
import { afterAll, expect, test } from 'vitest';
import { fromJson, parseJson } from '../../src/tools/json-values/read.js';
import { Typings } from '../../src/tools/json-values/typing.js';
import { showJson, toJson } from '../../src/tools/json-values/write.js';
import { uniqueName } from '../../src/tools/outline/outline.js';
import { validate } from '../../src/tools/validate/validate.js';
import { CONTRACTS, load, UNLOADABLE } from '../support/corpus.js';
import { libxml2Verdicts, messageOf, withLibxml2 } from '../support/libxml2.js';

/** Each message of an operation: what `sampleXml` is asked for, and the parts that it has. */
const messagesOf = ({ input, output, faults }) => [
  { kind: 'request', parts: [...input.body, ...input.headers] },
  ...(output ? [{ kind: 'response', options: { response: true }, parts: [...output.body, ...output.headers] }] : []),
  ...faults.map((fault) => ({ kind: 'fault', options: { fault: fault.name }, parts: [fault] })),
];

const counts = { operations: 0, envelopes: 0, 'of them literal': 0, 'valid to libxml2': 0 };

withLibxml2('the samples', () => {
  afterAll(() => {
    process.stdout.write(`\nsamples: ${JSON.stringify(counts)}\n\n`);
    expect(counts['valid to libxml2']).toBeGreaterThanOrEqual(counts['of them literal'] * 0.9);
  });

  test.for(CONTRACTS.filter((name) => !UNLOADABLE[name]))('of %s are valid, full and minimal', async (name) => {
    const whole = await load(name);
    const typings = new Typings(whole.schema);
    const literal = [];
    for (const port of new Map(whole.ports.map((port) => [port.operations[0], port])).values()) {
      const contract = whole.port(`${port.service}.${port.name}`);
      const operations = port.operations.filter(({ defect }) => !defect);
      counts.operations += operations.length;
      for (const form of ['full', 'minimal']) {
        const transport = new LocalTransport(createMock({ contract, form }));
        const client = createClient({ contract, transport, validation: 'strict', endpoint: 'http://127.0.0.1:9/' });
        for (const operation of operations) {
          const label = `${operation.name}, ${form}`;
          // As `sample --json | call` does against `mock`.
          const { input, output, headers } = sample(contract, operation, { form });
          const [asked, answered] = [operation.input.body, operation.output?.body ?? []].map((parts) =>
            typings.ofBody(parts),
          );
          const given = fromJson(parseJson(showJson(toJson(input, asked))), asked);
          const { value } = await client.call(uniqueName(contract, operation), given, { headers });
          const shown = (json) => JSON.parse(showJson(toJson(json, answered)));
          expect(shown(value), label).toEqual(shown(output));

          for (const { kind, options, parts } of messagesOf(operation)) {
            const xml = await sampleXml(contract, operation, { form, ...options });
            const { problems } = await validate(contract, Buffer.from(xml), [operation]);
            expect(problems, `${label} ${kind}`).toEqual([]);
            counts.envelopes++;
            if (operation.input.use === 'literal')
              literal.push({ ...messageOf(contract, operation, parts, xml), label });
          }
        }
      }
    }
    counts['of them literal'] += literal.length;
    if (literal.length === 0) return;
    const [{ problems, uncompiled }] = await libxml2Verdicts([{ contract: whole, messages: literal }]);
    // The round trip test names the contracts whose schemas libxml2 cannot compile.
    if (uncompiled) return;
    expect(problems.flatMap((problem, i) => (problem ? `${literal[i].label}: ${problem}` : []))).toEqual([]);
    counts['valid to libxml2'] += literal.length;
  });
});
