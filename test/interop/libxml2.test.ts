import { expect, test } from 'vitest';
import { CASES } from '../schema/cases/index.js';
import { codecFor, message } from '../schema/codec.js';
import { libxml2Verdicts, withLibxml2 } from '../support/libxml2.js';
import { contractOf } from '../support/soap.js';

/** Where libxml2 departs from the standard. */
const MISJUDGED = [
  // It skips characters that are not base64.
  /base64Binary.*: \?$/,
  // It resolves the prefix of a default value in the message, not in the schema.
  /^default and fixed values: <a\/>/,
  // It takes xmlns="" for a namespace.
  /xmlns="" xsi:type="Bare"/,
];

withLibxml2('libxml2', () => {
  test('agrees on what the unit tests call valid and invalid, and accepts what is written', async () => {
    const jobs = [];
    for (const { name, schema, options, valid, invalid } of CASES.filter((one) => one.libxml2 !== false)) {
      const contract = await contractOf(schema, options);
      const { write } = codecFor(contract);
      const messages = [
        ...valid.map(([content]) => ({ xml: message(content), label: content, valid: true })),
        ...invalid.map(([content]) => ({ xml: message(content), label: content, valid: false })),
      ];
      for (const [content, value] of valid)
        messages.push({ xml: await write(value), label: `rewritten ${content}`, valid: true });
      jobs.push({ name, contract, messages });
    }
    const disagreements = (await libxml2Verdicts(jobs)).flatMap(({ problems, uncompiled }, i) => {
      const { name, messages } = jobs[i];
      if (uncompiled) return `${name}: ${uncompiled}`;
      return messages.flatMap(({ label, valid }, j) =>
        valid === !problems[j] || MISJUDGED.some((pattern) => pattern.test(`${name}: ${label}`))
          ? []
          : `${name}: ${label}: ${problems[j] ?? 'valid'}`,
      );
    });
    expect(disagreements).toEqual([]);
  });
});
