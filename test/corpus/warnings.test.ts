import { expect, test } from 'vitest';
import { skimTable } from '../../src/schema/source/skimmed-table.js';
import { XML_LIMITS } from '../../src/xml/limits.js';
import { CONTRACTS, load, UNLOADABLE } from '../support/corpus.js';

/** The contracts that have mistakes, with their lines and what each warning says. All the others must have none. */
const FAULTY = {
  'amazon.wsdl': [[1410, 1413], /the element \S+GetRecipientVerificationStatus\w* is not declared/],
  'daisycon.wsdl': [[9], /<definitions> must be in the namespace/],
  'data_exchange.wsdl': [[16, 21, 30], /the type YFUDataExchange is not declared/],
  'geotrust.wsdl': [[121, 122], /the message \S+GetQuickApproverList\w* is not declared/],
  'iws.wsdl': [[258, 259], /the type \S+TDate is not declared/],
};

test.for(CONTRACTS.filter((name) => !UNLOADABLE[name]))(
  '%s has its own warnings only, and can be skimmed',
  async (name) => {
    const { warnings, documents } = await load(name);
    const [lines, pattern] = FAULTY[name] ?? [[]];
    expect(warnings).toMatchObject(lines.map((line) => ({ line, message: expect.stringMatching(pattern) })));
    const parsed = documents.filter(
      (document) =>
        !skimTable(
          document.render(() => 'a'),
          XML_LIMITS,
        ),
    );
    expect(parsed.map(({ location }) => location)).toEqual([]);
  },
);
