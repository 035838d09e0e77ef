import { createClient, createServer, loadWsdl, LocalTransport, parseWsdl, SoapFault } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { answering, failureOf, rawServer } from '../support/raw-server.js';
import { bodyOf, envelope, post } from '../support/soap.js';
import { builtInOf, caseText, definitions, echoing, hosted, loadCase, types } from './support.js';

const changed = (name, from, to) => parseWsdl({ xml: caseText(name).replaceAll(from, to) });
const keys = (parts) => parts.map(({ key }) => key);

async function sent(contract, operation, value, options?) {
  const transport = new LocalTransport(createServer({ contract, handlers: () => ({ whole: 3, rest: 1 }) }));
  const result = await createClient({ contract, transport, keepXml: true })
    .call(operation, value, options)
    .catch((error) => error);
  return result.requestXml;
}

describe('a declared WS-Addressing action', () => {
  test('is sent where the binding has no soapAction', async () => {
    const { url, requests } = await rawServer(answering('', 500));
    await failureOf(createClient({ contract: await loadCase('action-only'), endpoint: url }).call('Get', {}));
    expect(requests[0].headers['content-type']).toContain('action="urn:case/Get"');
  });

  test.for([
    ['<soap:operation/>', '<soap:operation soapAction=""/>', 'urn:case/Get'],
    ['2007/05/addressing/metadata', '2006/05/addressing/wsdl', 'urn:case/Get'],
    ['<soap:operation/>', '<soap:operation soapAction="urn:own"/>', 'urn:own'],
    ['wsam:Action', 'wsam:Other', ''],
  ])('with %s as %s gives the action "%s"', ([from, to, action]) => {
    expect(changed('action-only', from, to).operation('Get').action).toBe(action);
  });
});

describe('a header', () => {
  test('that is bound twice is one header', async () => {
    expect(keys((await loadCase('header-bound-twice')).operation('Get').input.headers)).toEqual(['Version']);
  });

  test.for([
    ['the message {urn:case}Head is not declared', 'name="head"', 'name="head"'],
    ['the message "Head" has no part "v"', 'name="head"><part name="v"', 'name="Head"><part name="w"'],
    [
      'the element {urn:case}Lost is not declared',
      'name="head"><part name="v" element="t:Version"',
      'name="Head"><part name="v" element="t:Lost"',
    ],
  ])('is left out where %s', ([message, from, to]) => {
    const contract = changed('header-message-missing', from, to);
    expect(contract.operation('Get')).toMatchObject({ defect: undefined, input: { headers: [] } });
    expect(contract.warnings).toMatchObject([{ message }]);
  });

  test('whose part is misspelt is a defect where that part would else go into the body', () => {
    const xml = caseText('body-and-header').replace('</message>', '<part name="Other" type="x:int"/></message>');
    expect(parseWsdl({ xml: xml.replace('part="key"', 'part="other"') }).operation('go').defect.message).toContain(
      'no part "other"',
    );
    expect(keys(parseWsdl({ xml }).operation('go').input.body)).toEqual(['Other']);
  });

  test('stays in the body too where the body would else be empty, unless the binding says so', async () => {
    const { body, headers } = (await loadCase('body-and-header')).operation('go').input;
    expect([keys(body), keys(headers)]).toEqual([['key'], ['Key']]);
    expect(changed('body-and-header', '<s:body', '<s:body parts=""').operation('go').input.body).toEqual([]);
  });

  test("has its own use, or else its message's", async () => {
    expect((await loadCase('rpc')).operation('divide').input).toMatchObject({
      use: 'encoded',
      headers: [{ use: 'literal' }],
    });
    expect(changed('rpc', ' use="literal"', '').operation('divide').input.headers[0].use).toBe('encoded');
  });

  test('that is literal is read so in an encoded message', async () => {
    const handlers = (_, { headers }) => ({ whole: headers.Tag.href.length, rest: 0 });
    const server = createServer({ contract: await loadCase('rpc'), handlers });
    const body = '<t:divide xmlns:t="urn:t"><a>7</a><b>2</b></t:divide>';
    const request = envelope(body, { version: '1.2', header: '<Tag xmlns="urn:t" href="#top"/>' });
    const { text } = await post(server, request, { 'content-type': 'application/soap+xml' });
    expect(bodyOf(text)[0].elements('whole')[0].text).toBe('4');
  });

  test('of a fault is typed by its headerfault', async () => {
    const declared =
      'part="tag" use="literal"><s:headerfault message="t:Pair" part="a" use="literal" namespace="urn:h"/></s:header>';
    const contract = changed('rpc', 'part="tag" use="literal"/>', declared);
    const handlers = () => Promise.reject(new SoapFault({ code: 'Client', message: 'no', headers: { a: 7 } }));
    const client = createClient({ contract, transport: new LocalTransport(createServer({ contract, handlers })) });
    expect((await failureOf(client.call('divide', { a: 1, b: 2 }))).headers).toEqual({ a: 7 });
  });

  test('can declare the headers of its faults', () => {
    const fault = '><s:headerfault message="t:Chain" part="head" use="encoded" namespace="urn:h"/></s:header>';
    const { headerFaults, input } = changed('rpc', 'part="tag" use="literal"/>', `part="tag"${fault}`).operation(
      'divide',
    );
    expect(headerFaults).toMatchObject([{ key: 'head', use: 'encoded', element: { namespace: 'urn:h' } }]);
    expect(keys(input.headers)).toEqual(['Tag']);
  });
});

describe('parameterOrder', () => {
  const order = async (contract) =>
    bodyOf(await sent(contract, 'divide', { a: 7, b: 2 }))[0]
      .elements()
      .map(({ name }) => name);

  test('orders encoded parameters, and not literal ones', async () => {
    expect(await order(await loadCase('rpc'))).toEqual(['b', 'a']);
    expect(await order(changed('rpc', '"encoded"', '"literal"'))).toEqual(['a', 'b']);
  });

  test('tells the return value, which comes first, from a procedure that has none', async () => {
    expect((await loadCase('rpc')).operation('divide').output.returnsNothing).toBe(true);
    const contract = changed('rpc', 'whole rest"', 'whole"');
    const { returnsNothing, body } = contract.operation('divide').output;
    expect([returnsNothing, keys(contract.schema.fields(body[0].element.type).elements)]).toEqual([
      undefined,
      ['rest', 'whole'],
    ]);
  });
});

test('ports that share an operation name are told apart by their port types', async () => {
  expect((await loadCase('same-name-ports')).ports.map(({ portType }) => portType)).toEqual([
    '{urn:case}Book',
    '{urn:case}Cancel',
  ]);
});

test('an extension does not hide the definition that it is named like', async () => {
  expect((await loadCase('extension')).operation('go').defect).toBeUndefined();
  const xml = definitions(types('<o:element name="a"/><xs:element name="a" type="xs:int"/>'), echoing({ Echo: 't:a' }));
  expect(builtInOf(parseWsdl({ xml }))).toBe('int');
});

test('an extension that is required and unknown gives a warning', async () => {
  const message = 'the extension <{urn:ext}encrypt> is required, but is not understood';
  expect((await loadCase('required')).warnings).toMatchObject([{ line: 5, message }]);
  expect(changed('required', '"true"', '"false"').warnings).toEqual([]);
});

test.for(['http://', 'http://www.w3.org', 'http://schemas.xmlsoap.org/wsdl/soap12'])(
  'https in place of %s is named',
  (start) => {
    expect(() => changed('action-only', start, start.replace(':', 's:'))).toThrow('"https:" must be "http:"');
  },
);

test.for(['utf8', 'latin1', 'utf16le'])('a comment before the XML declaration is passed over, in %s', (encoding) => {
  const name = { utf8: 'UTF-8', latin1: 'ISO-8859-1', utf16le: 'UTF-16' }[encoding];
  const wsdl = definitions(
    '<documentation>Café</documentation>',
    types('<xs:element name="a"/>'),
    '<oops/>',
    echoing({ Echo: 't:a' }),
  );
  const text = `<!-- © one -->\r\n<!-- two\n-->\n<?xml version="1.0" encoding="${name}"?>\n${wsdl}`;
  const contract = parseWsdl({ xml: Buffer.from(text, encoding) });
  expect([contract.documentation, ...contract.warnings.map(({ line }) => line)]).toEqual(['Café', 1, 8]);
  expect(contract.documents[0].render(String)).toMatch(/^<\?xml version="1.0" encoding="UTF-8"\?><!-- © one/);
});

test('an address that answers with no WSDL gets the hint to add ?wsdl', async () => {
  const status = (code) => (_, response) => response.writeHead(code).end();
  const { url } = await hosted({ a: status(405), 'b?v=1': '<html/>', c: status(401), 'd?WSDL': status(500) });
  const hints = ['a', 'b?v=1', 'c', 'd?WSDL'].map(
    async (path) => /try (\S+)$/.exec((await failureOf(loadWsdl(url + path))).message)?.[1],
  );
  expect(await Promise.all(hints)).toEqual([`${url}a?wsdl`, `${url}b?v=1&wsdl`, undefined, undefined]);
});
