import fc from 'fast-check';
import { loadWsdl } from 'soapwright';
import { expect, test } from 'vitest';
import { codecFor } from '../schema/codec.js';
import { mutated } from '../schema/random/mutate.js';
import { envelopeOf, RandomSchema } from '../schema/random/schema.js';
import { diceOf, seeds } from '../support/dice.js';
import { libxml2Verdicts, withLibxml2 } from '../support/libxml2.js';
import { seeded } from '../support/seeded.js';

const BATCH = 100;

/** The errors that only one side is expected to give. */
const KNOWN = [
  // libxml2 skips characters that are not base64, and takes an empty NMTOKENS.
  /^ours: .*expected (xs:hexBinary or )?xs:base64Binary/,
  /^ours: .*expected at least one item/,
  // It ignores `fixed` on a reference to an attribute, and compares an element's as text.
  /^ours: \S*@\w+: expected the fixed value/,
  /^theirs: .*The actual value '[^']*' does not match the fixed value constraint/,
  // It does not trim the text of some built-in types.
  /^theirs: .*'(\s[^']*|[^']*\s)' is not a valid value of the atomic type 'xs:/,
  // Its names are those of XML 1.0 before the fifth edition.
  /^theirs: .*(🧼|٣|１).*the atomic type 'xs:(QName|NCName|Name|NMTOKEN)'/,
  // We take white space in a nil element, and leave the syntax of a URI unchecked.
  /^theirs: .*because the element is 'nilled'/,
  /^theirs: .*the atomic type 'xs:anyURI'/s,
];

/** A random schema, and its messages with our verdicts: one that is valid, mutations of it, and what we write. */
async function jobOf(seed) {
  const dice = diceOf(seed);
  // libxml2 miscounts groups, and lets wrong orders through where wildcards or substitutes repeat;
  // a regular expression judges those in the unit tests.
  const schema = new RandomSchema(dice, false);
  const contract = await loadWsdl({ xml: schema.wsdl });
  const { read, write } = codecFor(contract);
  const valid = schema.message();
  const messages = [];
  for (const node of [valid, ...Array.from({ length: 15 }, () => mutated(schema, valid, dice))]) {
    const xml = envelopeOf(node);
    const { value, error } = await read(xml).then(
      (value) => ({ value }),
      (error) => ({ error }),
    );
    messages.push({ xml, ours: error?.message });
    if (error) expect(error.code, xml).toBe('Client');
    else messages.push({ xml: await write(value) });
  }
  return { wsdl: schema.wsdl, contract, messages, seconds: 1 };
}

withLibxml2('libxml2', () => {
  test('gives our verdict on mutated messages of random schemas, and accepts what we write', async () => {
    const counts = { 'both accept': 0, 'both refuse': 0, 'known to differ': 0, 'not judged': 0 };
    const disagreements = [];
    for (const left = fc.sample(seeds, seeded(BATCH)); left.length > 0;) {
      const jobs = await Promise.all(left.splice(0, BATCH).map(jobOf));
      for (const [i, { problems }] of (await libxml2Verdicts(jobs)).entries()) {
        for (const [j, { xml, ours }] of jobs[i].messages.entries()) {
          const error = ours ? `ours: ${ours}` : `theirs: ${problems?.[j]}`;
          // libxml2 refuses an ambiguous content model, which we read.
          if (!problems) counts['not judged']++;
          else if (!ours === !problems[j]) counts[ours ? 'both refuse' : 'both accept']++;
          else if (KNOWN.some((pattern) => pattern.test(error))) counts['known to differ']++;
          else disagreements.push({ error, xml, wsdl: jobs[i].wsdl });
        }
      }
    }
    process.stdout.write(`${JSON.stringify(counts)}\n`);
    expect(disagreements.slice(0, 3)).toEqual([]);
    expect(Math.min(counts['both accept'], counts['both refuse'])).toBeGreaterThan(counts['not judged']);
    expect(counts['known to differ']).toBeLessThan(counts['both accept'] / 20);
  });
});
