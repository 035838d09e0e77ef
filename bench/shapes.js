import { envelope, orderRequest } from './support.js';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const untyped = (content) => envelope(`<m:Take xmlns:m="urn:example">${content}</m:Take>`);

/** Requests that grow in one way each. Those that are not `typed` go to a server with no contract. */
export const SHAPES = {
  wide: { typed: true, request: (scale) => orderRequest(10_000 * scale) },
  'one long text': {
    typed: true,
    request: (scale) =>
      orderRequest(1).replace('Lavender', 'Lavender &amp; olive oil, 100 g\r\n'.repeat(50_000 * scale)),
  },
  'wide, with no schema': {
    request: (scale) => untyped(`<list>${times(20_000 * scale, (i) => `<item>${i}</item>`)}</list>`),
  },
  deep: {
    request: (scale) =>
      untyped(`<list>${times(800, () => '<a>'.repeat(25 * scale) + '</a>'.repeat(25 * scale))}</list>`),
  },
  'many namespaces': {
    request: (scale) =>
      untyped(`<list>${times(10_000 * scale, (i) => `<p${i}:a xmlns:p${i}="urn:${i}">1</p${i}:a>`)}</list>`),
  },
  'many references': {
    request: (scale) => {
      const count = 5000 * scale;
      const call = `<m:Take xmlns:m="urn:example"><list>${times(count, (i) => `<item href="#n${i}"/>`)}</list></m:Take>`;
      const nodes = times(count, (i) => `<node id="n${i}"><name>${i}</name><first href="#n${i >> 1}"/></node>`);
      return envelope(call + nodes).replace(
        '<s:Body',
        '$& s:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"',
      );
    },
  },
};
