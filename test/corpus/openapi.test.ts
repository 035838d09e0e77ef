import { conform, SoapFault } from 'soapwright';
import { toOpenApi } from 'soapwright/json';
import { sample } from 'soapwright/tools';
import { afterAll, expect, test } from 'vitest';
import { operationsOf } from '../../src/tools/json/dispatcher.js';
import { CONTRACTS, load, UNLOADABLE } from '../support/corpus.js';
import { bodyChecker, documentErrors, jsonServer, postJson } from '../support/json.js';

const counts = { documents: 0, operations: 0, bodies: 0 };
afterAll(() => void process.stdout.write(`\nOpenAPI: ${JSON.stringify(counts)}\n\n`));

test.for(CONTRACTS.filter((name) => !UNLOADABLE[name]))(
  'the document of %s is valid, and samples pass it',
  async (file) => {
    const contract = await load(file);
    const document = toOpenApi(contract);
    expect(await documentErrors(document)).toEqual([]);
    counts.documents++;

    const errorsOf = bodyChecker(document);
    let answer;
    const server = jsonServer({ contract, handlers: () => answer() });
    for (const [name, operation] of operationsOf(contract)) {
      if (operation.defect) continue;
      counts.operations++;
      for (const form of ['full', 'minimal']) {
        const { input, output, faults } = sample(contract, operation, { form });
        const $attachments = operation.input.attachments.map(({ name }) => ({ part: name, content: '' }));
        const value = JSON.parse(JSON.stringify(conform(contract, name, input, { scalars: 'json' })));
        const request = $attachments.length > 0 ? { ...value, $attachments } : value;
        expect(errorsOf(name, 'request', request), `${name}, ${form}`).toEqual([]);
        counts.bodies++;

        const answers = [
          [operation.output ? 200 : 202, () => output],
          ...Object.values(faults).map((detail) => [
            400,
            () => Promise.reject(new SoapFault({ code: 'Client', message: 'A sample', detail })),
          ]),
        ];
        for (const [status, give] of answers) {
          answer = give;
          const response = await postJson(server, `/${name}`, JSON.stringify(request));
          expect([response.status, response.json?.issues], `${name}, ${form}: ${response.text.slice(0, 300)}`).toEqual([
            status,
            undefined,
          ]);
          if (status === 202) continue;
          expect(errorsOf(name, status, response.json), `${name}, ${form}, ${status}`).toEqual([]);
          counts.bodies++;
        }
      }
    }
  },
);
