import { expect, test } from 'vitest';
import { orders, ORDERS_WSDL } from '../support/orders.js';
import { listen } from '../support/soap.js';
import { soapwright } from './command.js';
import { echoWsdl, fileOf, SAME_NAME_PORTS, VARIED } from './contracts.js';
import { restricted, root, STRUCTURES } from './schemas.js';

async function described(...args) {
  const { code, stdout, stderr } = await soapwright(['describe', ...args]);
  expect([code, stderr]).toEqual([0, '']);
  return stdout;
}

const requestOf = async (schema) => /Request\n([^]*?)\n\n/.exec(await described(echoWsdl(schema), 'Echo'))[1];

test('lists the ports and operations of a WSDL at a URL', async () => {
  const { url } = await listen({ contract: orders });
  const text = await described(`${url}?wsdl`);
  expect(text).toContain(`Port OrdersSoap11: SOAP 1.1 at ${url}\n    EchoOrder\n    GetOrder\n`);
  expect(text).toContain(`Port OrdersSoap12: SOAP 1.2 at ${url}\n    The same operations as OrdersSoap11`);
});

test('tells of documentation, one-way operations and defects', async () => {
  const text = await described(fileOf(VARIED));
  expect(text).toMatch(/Balance +What is left in the café’s account\./);
  expect(text).toMatch(/Notify +One-way\./);
  expect(text).toMatch(/Break +Defective: .*Missing/);
});

test.for([
  ['Balance', 'Request\n  (the value): xs:string\n\nRequest headers\n  ticket: xs:long\n'],
  ['Swap', 'Request\n  left: xs:long\n  right: xs:long\n'],
  ['Sort', 'Response\n  numbers: xs:long[]'],
  ['Follow', '    next: Link | null  (as at link)'],
  ['Scan', 'Response attachments\n  picture: image/png'],
])('shows the messages of %s', async ([operation, text]) => {
  expect(await described(fileOf(VARIED), operation)).toContain(text);
});

test('shows choices, counts, facets and attributes', async () => {
  const schema = root(
    `<xs:choice><xs:element name="a" type="xs:int" default="7"/>
       <xs:sequence><xs:element name="b" type="xs:date" maxOccurs="3"/><xs:element name="c" type="xs:int" minOccurs="0"/></xs:sequence></xs:choice>
     <xs:element name="code">${restricted('token', { pattern: '[A-Z]+', maxLength: 3 })}</xs:element><xs:any minOccurs="0"/>`,
    '<xs:attribute name="a" type="xs:boolean"/>',
  );
  expect(await requestOf(schema)).toBe(`  @a?: xs:boolean  (attribute)
  one of
    a: xs:int  (default "7")
    together
      b: xs:date[]  (1 to 3)
      c?: xs:int
  code: xs:token  (pattern [A-Z]+, maxLength 3)
  $any?: XML[]`);
});

test('shows the types that may stand in', async () => {
  expect(await requestOf(STRUCTURES['an abstract type'])).toBe(`  shape: Shape  (abstract)
    if $type is Round  (abstract)
      if $type is Circle
        radius: xs:int`);
});

test('spells each type out once', async () => {
  expect((await requestOf(STRUCTURES['twenty types that all hold each other'])).split('\n')).toHaveLength(401);
});

test('--filter keeps the operations that have its words', async () => {
  expect(await described(fileOf(VARIED), '--filter', 'CAFÉ bal')).toMatch(
    /service\.invalid\/\n {4}Balance .*\n\nThe contract/,
  );
  expect(await described(ORDERS_WSDL, '--filter', 'nothing')).toContain('No operation matches');
});

test.for([
  [['--depth', '1'], 'Response\n  order: Order  (6 more inside)\n\nFault'],
  [['--depth', '2'], /\n {4}customer: Customer {2}\(2 more inside\)\n {4}note/],
  [
    ['--filter', 'PRICE'],
    /Request\n {2}\(nothing matches\)\n\nResponse\n {2}order: Order\n {4}line\?: Line\[\]\n {6}price: xs:decimal\n$/,
  ],
  [['--filter', 'line', '--depth', '1'], /order: Order\n {4}line\?: Line\[\] {2}\(6 more inside\)\n$/],
  [['--depth', '1', '--json'], '"omitted": 6'],
])('%j shortens the shapes', async ([flags, text]) => {
  expect(await described(ORDERS_WSDL, 'GetOrder', ...flags)).toMatch(text);
});

test('tells apart the ports that give one name to different messages', async () => {
  expect(await described(SAME_NAME_PORTS)).toMatch(
    /run +One-way\. Takes <\{urn:case\}Book>[^]*Takes <\{urn:case\}Cancel>/,
  );
  expect(await described(SAME_NAME_PORTS, 'run')).toMatch(/Cancel>\n {2}Port Cancel: /);
});

test('lists the assertions of a policy, each with the option that meets it', async () => {
  const policy = `<p:Policy xmlns:p="http://www.w3.org/ns/ws-policy" xmlns:sp="http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702">
    <sp:SupportingTokens><p:Policy><sp:UsernameToken/><sp:IssuedToken p:Optional="true"/></p:Policy></sp:SupportingTokens></p:Policy>`;
  const wsdl = fileOf(VARIED.replace('<soap:binding ', `${policy}$&`));
  const listed =
    /Policy\n +SupportingTokens: .*\n +UsernameToken: wsSecurity\(.*usernameToken.*\n +IssuedToken \(optional\): no option meets it\n/;
  expect(await described(wsdl)).toMatch(listed);
  expect(await described(wsdl, 'Swap')).toMatch(listed);
});

test('a URL without ?wsdl gets that hint', async () => {
  const { url } = await listen({ contract: orders });
  expect((await soapwright(['describe', url])).stderr).toContain(`${url}?wsdl`);
});

test('a header that is bound twice is one header, and its sample is valid', async () => {
  const wsdl = fileOf(VARIED.replace(/<soap:header [^>]*"ticket"[^>]*>/, '$&$&'));
  expect(await described(wsdl, 'Balance')).toContain('Request headers\n  ticket: xs:long\n\n');
  const { stdout: input } = await soapwright(['sample', wsdl, 'Balance']);
  expect((await soapwright(['validate', wsdl, '-'], { input })).code).toBe(0);
});

test('--json gives the same as data', async () => {
  const [service] = JSON.parse(await described(ORDERS_WSDL, '--json')).services;
  expect(service.ports.map(({ version, operations }) => [version, operations.map(({ name }) => name)])).toEqual([
    ['1.1', ['EchoOrder', 'GetOrder']],
    ['1.2', ['EchoOrder', 'GetOrder']],
  ]);
  const { operations } = JSON.parse(await described(ORDERS_WSDL, 'GetOrder', '--json'));
  expect(operations).toMatchObject([
    {
      action: 'urn:example:orders#GetOrder',
      request: { body: [{ members: [{ kind: 'element', key: 'id', type: 'xs:long', min: 1, max: 1 }] }] },
      faults: [{ name: 'OrderNotFound' }],
    },
  ]);
});

test("a WSDL's control codes do not reach the terminal", async () => {
  const wsdl = fileOf(VARIED.replace('What is', '&#x9b;2J'));
  for (const flags of [[], ['--json'], ['Balance']]) expect(await described(wsdl, ...flags)).not.toContain('\x9b');
});

test.for([
  [['describe', ORDERS_WSDL, 'GetOrdr'], 1, 'Did you mean "GetOrder"?'],
  [['describe', ORDERS_WSDL, '--wsdl-port', 'Other'], 1, 'Choose one of: OrdersSoap11, OrdersSoap12'],
  [['describe'], 2, "missing required argument 'wsdl'"],
  [['descibe'], 2, 'Did you mean describe?'],
])('says what is wrong on stderr (%#)', async ([args, code, message]) => {
  expect(await soapwright(args)).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
});
