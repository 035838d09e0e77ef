import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { parseWsdl } from 'soapwright';
import { expect, test } from 'vitest';
import { codecFor } from '../schema/codec.js';
import { derivations, lexicalForms } from '../schema/random/declarations.js';
import { identityConstraints, ids, spellings, wildcards } from '../schema/random/features.js';
import { mutated } from '../schema/random/mutate.js';
import { envelopeOf, RandomSchema } from '../schema/random/schema.js';
import { damaged, diceOf, seeds } from '../support/dice.js';
import { libxml2Verdicts } from '../support/libxml2.js';
import { withPeers } from '../support/peers.js';
import { seeded } from '../support/seeded.js';
import { XERCES_PACKAGE, xercesVerdicts } from '../support/xerces.js';

const MESSAGES = 12;

function structures(dice) {
  const schema = new RandomSchema(dice, false);
  return { wsdl: schema.wsdl, message: () => envelopeOf(mutated(schema, schema.message(), dice)) };
}

/** Where Xerces goes against us and libxml2 does not side with us, but we hold to the standard or to our documented choice. */
const KNOWN = [
  // We take white space in a nil element, and leave most of the syntax of a URI unchecked.
  /cvc-elt\.3\.2\.1/,
  /is not a valid value for 'anyURI'/,
  // We refuse a number that is too large for its type, where it reads infinity.
  /expected xs:(float|double), got "[+-]?[\d.]+E\+?\d{2,}"/i,
  // It counts a length in UTF-16 units, and its "." does not take U+2028.
  /^cvc-(max)?length-valid: Value '[^']*🧼/i,
  /^cvc-pattern-valid: Value '[^']*\u2028/,
  // Their names are those of XML 1.0 before the fifth edition.
  /(🧼|٣|１)[^]*is not a valid value for '(QName|NCName|Name|NMTOKEN)'/,
];

/** libxml2 checks no IDREF, and no ID in an element, so here Xerces alone decides. */
const XERCES_ALONE = /^cvc-id\./;

/** The WSDL's own warning where the damage hit the element that it names. */
const LOST_ROOT = /\{urn:t\}root is not declared/;

const DAMAGE = {
  values: [
    '',
    '0',
    '2',
    '-1',
    'unbounded',
    'true',
    'xs:int',
    'xs:string',
    't:lost',
    '#all',
    'qualified',
    'required',
    'a b',
  ],
  keys: [
    'name',
    'type',
    'ref',
    'default',
    'fixed',
    'minOccurs',
    'maxOccurs',
    'use',
    'form',
    'block',
    'final',
    'mixed',
    'id',
  ],
  markup: [
    '<xs:annotation/>',
    '<xs:sequence/>',
    '<xs:anyAttribute/>',
    '<xs:length value="2"/>',
    '<xs:minInclusive value="2"/>',
    '<xs:totalDigits value="2"/>',
  ],
};

/** A schema's messages with our verdicts, and after each that we accept, what we write for it. */
async function jobOf({ wsdl, message }) {
  const contract = parseWsdl({ xml: wsdl });
  const { read, write } = codecFor(contract, { validation: 'full' });
  const messages = [];
  const { defect } = contract.operation('Echo');
  if (defect) return { wsdl, contract, messages: [{ xml: message(), ours: defect.message }], seconds: 1 };
  for (const xml of new Set(Array.from({ length: MESSAGES }, message))) {
    const { value, error } = await read(xml).then(
      (value) => ({ value }),
      (error) => ({ error }),
    );
    const entry = { xml, ours: error?.message };
    messages.push(entry);
    expect(error?.code ?? 'Client', xml).toBe('Client');
    if (error) continue;
    try {
      const written = await write(value);
      // A fixed value is written as the schema spells it, and the judges see that it is the same.
      if (!wsdl.includes(' fixed=') && !isDeepStrictEqual(await read(written), value))
        entry.lost = `it is written with another value: ${written}`;
      messages.push({ xml: written, original: xml });
    } catch (failure) {
      entry.lost = `it cannot be written again: ${failure.message}`;
    }
  }
  return { wsdl, contract, messages, seconds: 1 };
}

withPeers(XERCES_PACKAGE, 'python3-lxml')('Xerces, beside libxml2', () => {
  test.for([
    ['identity constraints', identityConstraints, 80],
    ['IDs', ids, 30],
    ['wildcards', wildcards, 50],
    ['lists, floats and unions under patterns and fixed values', spellings, 200],
    ['xsi:type, xsi:nil and substitutes', derivations, 80],
    ['the forms and facets of built-in types', lexicalForms, 120],
    ['content models and derived types', structures, 40],
  ])("gives the verdict of 'full' on %s, and accepts what is written again", async ([name, feature, runs]) => {
    const jobs = [];
    for (const seed of fc.sample(seeds, seeded(runs))) jobs.push(await jobOf(feature(diceOf(seed))));
    const [xerces, libxml2] = await Promise.all([xercesVerdicts(jobs), libxml2Verdicts(jobs)]);
    const counts = { accepted: 0, refused: 0, 'only libxml2 agrees': 0, 'known to differ': 0, 'not judged': 0 };
    const disagreements = [];
    for (const [i, { wsdl, messages }] of jobs.entries()) {
      for (const [j, { xml, original, ours, lost }] of messages.entries()) {
        const [theirs, second] = [xerces[i].problems?.[j], libxml2[i].problems?.[j]];
        const report = () =>
          disagreements.push({
            ours,
            lost,
            theirs,
            second,
            xml,
            original,
            schema: /<xs:schema[^]*<\/xs:schema>/.exec(wsdl)[0],
          });
        // A schema that is not valid, such as one whose fixed value breaks its pattern, gives no verdict.
        if (theirs === undefined) counts['not judged']++;
        else if (lost && !theirs) report();
        else if (!ours === !theirs) counts[ours ? 'refused' : 'accepted']++;
        else if (second !== undefined && !ours === !second && !XERCES_ALONE.test(theirs))
          counts['only libxml2 agrees']++;
        else if (KNOWN.some((pattern) => pattern.test(theirs ?? ours))) counts['known to differ']++;
        else report();
      }
    }
    process.stdout.write(`${name}: ${JSON.stringify(counts)}\n`);
    expect(disagreements.toSorted((a, b) => a.schema.length - b.schema.length).slice(0, 3)).toEqual([]);
    const agreed = counts.accepted + counts.refused;
    expect(Math.min(counts.accepted, counts.refused)).toBeGreaterThan(agreed / 10);
    expect(counts['only libxml2 agrees'] + counts['known to differ']).toBeLessThan(agreed / 20);
    expect(counts['not judged']).toBeLessThan(agreed / 2);
  });

  test('compiles no schema that has a warning, and few that it refuses have none', async () => {
    const jobs = fc.sample(seeds, seeded(400)).flatMap((seed) => {
      const dice = diceOf(seed);
      const { wsdl } = dice.pick([identityConstraints, ids, wildcards, spellings, structures, structures])(dice);
      const xml = dice.oneIn(6)
        ? wsdl
        : wsdl.replace(/(?<=<xs:schema[^>]*>)[^]*?(?=<\/xs:schema>)/, (content) => damaged(content, dice, DAMAGE));
      try {
        return {
          wsdl: xml,
          messages: [],
          warnings: parseWsdl({ xml }).warnings.filter(({ message }) => !LOST_ROOT.test(message)),
        };
      } catch (error) {
        expect(error.message).toMatch(/Malformed XML|surrogate/);
        return [];
      }
    });
    const verdicts = await xercesVerdicts(jobs);
    const [valid, faulty] = [true, false].map((wanted) => jobs.filter((_, i) => !verdicts[i].uncompiled === wanted));
    const missed = faulty.filter(({ warnings }) => warnings.length === 0);
    process.stdout.write(
      `schemas: ${JSON.stringify({ valid: valid.length, faulty: faulty.length, missed: missed.length })}\n`,
    );
    expect(valid.filter(({ warnings }) => warnings.length > 0).slice(0, 3)).toEqual([]);
    expect(valid.length).toBeGreaterThan(jobs.length / 10);
    expect(missed.length).toBeLessThan(faulty.length / 4);
  });
});
