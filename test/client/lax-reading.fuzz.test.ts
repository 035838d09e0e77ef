import fc from 'fast-check';
import { TransportError, ValidationError } from 'soapwright';
import { expect, test } from 'vitest';
import { answeredBy, inPieces } from '../support/cases.js';
import { diceOf, seeds } from '../support/dice.js';
import { seeded } from '../support/seeded.js';

const NAMESPACE = ' xmlns="urn:example:quirks"';

/** A valid item, and the value that it has. */
function itemOf({ below, pick, oneIn }) {
  const optional = {
    count: pick([below(5000), null]),
    price: `${below(2000)}.${String(below(1000)).padStart(pick([2, 3]), '0')}`,
    active: oneIn(2),
    changed: pick([`2026-0${1 + below(9)}-1${below(9)}T09:30:0${below(9)}`, null]),
    note: pick(['Café', 'a, b', 'True', '1,5', '']),
  };
  const value = {
    id: below(100),
    name: pick(['Soap', 'Crème']),
    ...Object.fromEntries(Object.entries(optional).filter(() => !oneIn(3))),
  };
  const fields = Object.entries(value).map(([key, text]) =>
    text === null ? `<${key} xsi:nil="true"/>` : `<${key}>${text}</${key}>`,
  );
  return { value, xml: `<item>${fields.join('')}</item>` };
}

const DAMAGES = [
  (xml) => xml.replace(/<(count|changed) xsi:nil="true"\/>/, '<$1/>'),
  (xml) => xml.replace('<changed xsi:nil="true"/>', '<changed>0000-00-00 00:00:00</changed>'),
  (xml) => xml.replace(/(?<=<active>)[tf]/g, (letter) => letter.toUpperCase()),
  (xml) => xml.replace(/(<price>\d+)\./, '$1,'),
  (xml) => xml.replace(/(<changed>[\d-]+)T/, '$1 '),
  (xml) => xml.replace(NAMESPACE, ''),
  (xml) => xml.replace(NAMESPACE, ' xmlns="urn:example:quirks/"'),
  (xml) => xml.replaceAll('<item>', '<item xmlns="">'),
  (xml) => xml.replace('<item>', '<item xmlns="urn:other">'),
  (xml) => xml.replace('<name>', '<name xmlns="">'),
  (xml) => xml.replace(/(<id>\d+<\/id>)(<name>[^<]*<\/name>)/, '$2$1'),
  (xml) => xml.replace(/ xmlns:xsi="[^"]*"(?=.*xsi:)/, ''),
  (xml) => `<br />\n<b>Warning</b>: old in <b>a.php</b><br />\n${xml}`,
  (xml) => `${xml}\ndone in 3 ms`,
  (xml) => xml.replace('UTF-8', xml.includes('é') ? 'ISO-8859-1' : 'UTF-8'),
];

test('a damaged reply gives the clean value with a warning, or an error, and never another value', async () => {
  const outcomes = { mended: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(seeds, async (seed) => {
      const dice = diceOf(seed);
      const items = [itemOf(dice), ...dice.some(2, () => itemOf(dice))];
      const clean =
        '<?xml version="1.0" encoding="UTF-8"?><s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" ' +
        `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><s:Body><GetItemResponse${NAMESPACE}>` +
        `${items.map(({ xml }) => xml).join('')}</GetItemResponse></s:Body></s:Envelope>`;
      const xml = dice.some(4, () => dice.pick(DAMAGES)).reduce((text, damage) => damage(text), clean);
      const bytes = Buffer.from(xml, xml.includes('ISO') ? 'latin1' : 'utf8');
      const call = answeredBy(inPieces(bytes, 1 + dice.below(900))).call('GetItem', { id: 1 });
      const { value, warnings, error } = await call.catch((error) => ({ error }));
      if (error instanceof ValidationError || error instanceof TransportError) {
        expect(xml, error.message).toMatch(/\d,\d{3}<|urn:other/);
        return void outcomes.refused++;
      }
      expect(value ?? error, xml).toEqual({ item: items.map((item) => item.value) });
      expect(warnings.length > 0, xml).toBe(xml !== clean);
      if (xml !== clean) outcomes.mended++;
    }),
    seeded(600),
  );
  expect(outcomes.refused).toBeGreaterThan(0);
  expect(outcomes.mended).toBeGreaterThan(outcomes.refused * 3);
});
