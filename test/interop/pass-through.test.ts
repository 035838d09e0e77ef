import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createClient, createServer, LocalTransport, parseXml, rawXml, SoapSerializer } from 'soapwright';
import { beforeAll, describe, expect, test } from 'vitest';
import { run, temporaryFolder, withPeers } from '../support/peers.js';
import { contractOf, envelope, post } from '../support/soap.js';

const DS = 'http://www.w3.org/2000/09/xmldsig#';
const XS = 'http://www.w3.org/2001/XMLSchema';
const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const METHODS = {
  inclusive: 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315#WithComments',
  exclusive: `${EXCLUSIVE}WithComments`,
};
const SCHEMA = `<xs:element name="root"><xs:complexType><xs:sequence>
  <xs:element name="box" minOccurs="0"><xs:complexType><xs:sequence><xs:any processContents="skip"/></xs:sequence></xs:complexType></xs:element>
  <xs:any namespace="##other" processContents="skip" minOccurs="0"/>
</xs:sequence></xs:complexType></xs:element>`;

/** A reference by `xpointer` covers comments, which one by a bare ID leaves out. */
function signatureOf(method, prefixList?) {
  const list = prefixList && method === 'exclusive';
  const inclusive = list ? `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="${prefixList}"/>` : '';
  return (
    `<ds:Signature xmlns:ds="${DS}"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="${METHODS[method]}"/>` +
    '<ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"/>' +
    `<ds:Reference URI="#xpointer(id('signed'))"><ds:Transforms><ds:Transform Algorithm="${DS}enveloped-signature"/>` +
    `<ds:Transform Algorithm="${METHODS[method]}">${inclusive}</ds:Transform></ds:Transforms>` +
    '<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue/></ds:Reference>' +
    '</ds:SignedInfo><ds:SignatureValue/></ds:Signature>'
  );
}

const assertion = (
  onRoot,
  onValue,
) => `<saml:Assertion xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion"${onRoot} ID="signed">
  <saml:Issuer>urn:example:issuer</saml:Issuer>SIGNATURE
  <saml:AttributeStatement><saml:Attribute Name="limit">
    <saml:AttributeValue${onValue} xsi:type="xsd:decimal">10.00</saml:AttributeValue>
    <saml:AttributeValue${onValue} xsi:nil="true"/>
  </saml:Attribute></saml:AttributeStatement>
</saml:Assertion>`;
const TYPES = ` xmlns:xsd="${XS}" xmlns:xsi="${XSI}"`;

const DOCUMENTS = {
  'default namespaces': {
    xml: '<doc xmlns="urn:d" ID="signed"><sum>10.00</sum><bare xmlns=""><in xmlns="urn:e"/><out/></bare>SIGNATURE</doc>',
  },
  'prefixes, and children in no namespace': {
    xml: '<d:doc xmlns:d="urn:d" ID="signed"><sum>10.00</sum><d:in xmlns:d="urn:e" d:a="1" xml:lang="en"/>SIGNATURE</d:doc>',
    takesDefault: true,
  },
  'unused and repeated declarations': {
    xml:
      `<d:doc xmlns:d="urn:d" xmlns="urn:idle" xmlns:twin="urn:d" xmlns:unused="urn:u"${TYPES} ID="signed">` +
      '<twin:sum xmlns:d="urn:d" xmlns:late="urn:l">10.00</twin:sum><d:in xmlns:unused="urn:v" xmlns=""/>SIGNATURE</d:doc>',
    prefixList: '#default unused late xsd',
  },
  'the prefixes and namespaces of the envelope': {
    xml:
      '<soap:doc xmlns:soap="urn:d" xmlns:ns1="urn:t" xmlns:own="urn:t" xmlns:xsi="urn:other" ID="signed">' +
      '<ns1:sum xsi:type="free">10.00</ns1:sum><own:in/><in xmlns="urn:t"/>SIGNATURE</soap:doc>',
  },
  'comments and processing instructions': {
    xml:
      '<doc xmlns="urn:d" ID="signed"><!-- first --><?style a="1"?><sum>10.00<!-- in -->0<?cut?>0</sum>\n' +
      '<only><!--<&>--></only><!--a--><!--b--> SIGNATURE<?last é ?></doc>',
  },
  'CRLF, white space and references': {
    xml:
      '<doc xmlns="urn:d" ID="signed" a="1&#9;2&#10;3&#13;&quot;&lt;&amp;\'">\n\t<sum> 10.00 </sum>\n\n<blank> </blank>' +
      '<text>a&#13;\nb &amp; ]]&gt; <![CDATA[<c>\n&]]><!-- d\ne --></text>\nSIGNATURE\n</doc>',
    crlf: true,
  },
  'non-ASCII names and text': {
    xml: '<ü:doc xmlns:ü="urn:d" ID="signed" größe="€😀"><ü:合計>10.00</ü:合計>Sabão e\u0301\u00A0\u0085\u2028\uFEFF😀SIGNATURE</ü:doc>',
  },
  'an assertion that declares xsi:type on its root': { xml: assertion(TYPES, ''), prefixList: 'xsd' },
  'an assertion that declares xsi:type on each value': { xml: assertion('', TYPES), prefixList: 'xsd' },
};

const FORMS = {
  'as usual': {},
  readable: { readable: true },
  'with prefixes': { prefixes: { 'urn:t': 'own', 'urn:d': 'other', 'urn:x': 'd', [DS]: 'sig' }, selfClosing: false },
  'with a default namespace': { prefixes: { 'urn:t': '' }, readable: true },
};

const inAny = (item) => ({ value: { $any: [item] } });
const inHeader = (item) => ({ value: {}, headers: [item] });

/** Each way has how the client sends the text, and how the server sends back the element that it has read. */
const WAYS = {
  'rawXml in $any': [(xml) => inAny(rawXml(xml)), (element) => inAny(rawXml(String(element)))],
  'rawXml in a field': [
    (xml) => ({ value: { box: rawXml(Buffer.from(xml)) } }),
    (element) => ({ value: { box: rawXml(String(element)) } }),
  ],
  'rawXml in a header': [(xml) => inHeader(rawXml(xml)), (element) => inHeader(rawXml(String(element)))],
  'an element in $any': [(xml) => inAny(parseXml(xml)), inAny],
  'an element in a header': [(xml) => inHeader(parseXml(xml)), inHeader],
  'String(element) in $any': [(xml) => inAny(String(parseXml(xml))), (element) => inAny(String(element))],
};

const elementIn = (value) => (value.box ?? value).$any?.[0];
const firstHeader = (xml) => parseXml(xml).elements('Header')[0].elements()[0];

/** Cuts the document out of a message with no parser, so that it has only the declarations that stand in it. */
const cutOut = (xml) => /<((?:[^\s<>:]+:)?(?:doc|Assertion))\s.*<\/\1>/s.exec(xml)[0];

withPeers('xmlsec1')('a document that xmlsec1 has signed', () => {
  const cwd = temporaryFolder();
  const keys = ['--hmackey', 'key', '--id-attr:ID', 'doc', '--id-attr:ID', 'Assertion'];
  const verdicts = new Map();
  let contract;

  beforeAll(async () => {
    writeFileSync(join(cwd, 'key'), 'a key for this test, of 32 bytes');
    contract = await contractOf(SCHEMA);
  });

  const xmlsec1 = (command, input) => run('xmlsec1', [command, ...keys, '-'], { cwd, input });
  const sign = (xml) => xmlsec1('--sign', `<?xml version="1.0" encoding="UTF-8"?>${xml}`);

  /** Many ways give the same text, which is verified once. */
  function holds(xml) {
    if (!verdicts.has(xml))
      verdicts.set(
        xml,
        xmlsec1('--verify', xml).then(
          () => true,
          () => false,
        ),
      );
    return verdicts.get(xml);
  }

  const expectValid = async (xml, place) => expect.soft(await holds(xml), `${place}: ${xml}`).toBe(true);

  function relay(form, answer, received = []) {
    function Echo(input, { message, responseHeaders }) {
      received.push(elementIn(input) ?? message.headers[0].element);
      const { value, headers: [block] = [] } = answer(received.at(-1));
      if (block) responseHeaders[`{${received.at(-1).namespace}}${received.at(-1).name}`] = block;
      return value;
    }
    return createServer({ contract, handlers: { Echo }, serializer: new SoapSerializer(form) });
  }

  describe.for(Object.keys(METHODS))('under %s canonicalization', (method) => {
    describe.for(Object.entries(DOCUMENTS))('with %s', ([, { xml, prefixList, crlf, takesDefault }]) => {
      let signed;

      beforeAll(async () => {
        signed = await sign(xml.replace('SIGNATURE', signatureOf(method, prefixList)));
        // xmlsec1 writes LF, so the line ends are changed as an editor would change them.
        if (crlf) signed = signed.trimEnd().replaceAll('\n', '\r\n');
      });

      test('holds until its text or a comment is changed', async () => {
        const changed = ['10.01', '10.00<!---->'].map((text) => signed.replace('10.00', text));
        expect(await Promise.all([signed, ...changed].map(holds))).toEqual([true, false, false]);
      });

      describe.for(Object.entries(FORMS))('written %s', ([, form]) => {
        // Raw XML is sent as it is, so its names with no namespace take the default one around them.
        const captured = (way) => takesDefault && form.prefixes?.['urn:t'] === '' && way.startsWith('rawXml');
        const ways = Object.entries(WAYS).filter(([way]) => !captured(way));

        test.for(ways)('holds after a call and its answer as %s', async ([way, [send, answer]]) => {
          const received = [];
          const transport = new LocalTransport(relay(form, answer, received));
          const client = createClient({ contract, transport, serializer: new SoapSerializer(form), keepXml: true });
          const { value, headers } = send(signed);
          const reply = await client.call('Echo', value, { headers });

          if (way.startsWith('rawXml')) expect(reply.requestXml).toContain(cutOut(signed));
          await expectValid(cutOut(reply.requestXml), 'cut out of the request');
          await expectValid(String(received[0]), 'in the handler');
          await expectValid(cutOut(reply.xml), 'cut out of the response');
          await expectValid(String(elementIn(reply.value) ?? firstHeader(reply.xml)), 'in the reply');
          // The inclusive form takes in the declarations of the envelope, so only the exclusive one can hold inside it.
          if (method === 'inclusive') return;
          await expectValid(reply.requestXml, 'inside the request');
          await expectValid(reply.xml, 'inside the response');
        });
      });
    });
  });

  describe.for(Object.entries(FORMS))('inside an envelope that declares its prefixes, and written %s', ([, form]) => {
    test.for(['$any', 'a header'])('holds in another envelope and alone, when it came in %s', async (place) => {
      const xml = assertion('', '').replace('SIGNATURE', signatureOf('exclusive', 'xsd'));
      const [body, header] = place === '$any' ? [xml, ''] : ['', xml];
      const request = await sign(envelope(`<t:root xmlns:t="urn:t">${body}</t:root>`, { header }));
      const received = [];
      const { text } = await post(relay(form, header ? inHeader : inAny, received), request);
      await expectValid(String(received[0]), 'in the handler');
      await expectValid(text, 'inside the response');
    });
  });
});
