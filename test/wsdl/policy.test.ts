import { parseWsdl } from 'soapwright';
import { expect, test } from 'vitest';
import { definitions, loadCase } from './support.js';

const PREFIXES =
  'xmlns:p="http://www.w3.org/ns/ws-policy" xmlns:sp="http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702" ' +
  'xmlns:http="http://schemas.microsoft.com/ws/06/2004/policy/http"';

/** A contract with these policies in the places named. */
const contractWith = ({ top = '', portType = '', binding = '', operation = '', input = '', message = '', port = '' }) =>
  parseWsdl({
    xml: definitions(
      top,
      `<message name="M">${message}</message><message name="None"/>`,
      `<portType name="P" ${portType}><operation name="Go"><input message="t:None"/><output message="t:M"/></operation></portType>`,
      `<binding name="B" type="t:P">${binding}<soap:binding/><operation name="Go">${operation}<input>${input}</input></operation></binding>`,
      `<service name="S"><port name="Q" binding="t:B">${port}</port></service>`,
    ).replace(' ', ` ${PREFIXES} `),
  });

const policy = (content, id = '') => `<p:Policy${id && ` xml:id="${id}"`}>${content}</p:Policy>`;
const sp = (name, ...nested) => `<sp:${name}>${policy(nested.join(''))}</sp:${name}>`;
const reference = (id) => `<p:PolicyReference URI="#${id}"/>`;
const ofBinding = (...assertions) => contractWith({ binding: policy(assertions.join('')) }).ports[0].policy;
const paths = (assertions) =>
  assertions.map(({ within, name, optional }) => [...within, name].join('/') + (optional ? '?' : ''));
const options = (assertions) => assertions.map(({ name, supported, option }) => [name, supported && (option ?? true)]);

test('a port lists its assertions, with the option that meets each or none', async () => {
  const { policy } = (await loadCase('policy-unsaid')).ports[0];
  expect(options(policy)).toEqual([
    ['SupportingTokens', false],
    ['IssuedToken', false],
    ['OptimizedMimeSerialization', 'packager: MtomPackager'],
  ]);
  expect(policy[1]).toEqual({
    name: 'IssuedToken',
    namespace: 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702',
    within: ['SupportingTokens'],
    optional: false,
    supported: false,
  });
});

test('a policy is found wherever it is attached, and stays with its subject', () => {
  const contract = contractWith({
    top: policy(sp('A'), 'a') + policy(sp('B'), 'b'),
    portType: 'p:PolicyURIs="#a"',
    binding: reference('b'),
    port: policy(sp('C')),
    operation: policy(sp('D')),
    input: policy('<sp:SignedParts><sp:Body/></sp:SignedParts>'),
    message: policy(sp('E')),
  });
  expect(paths(contract.ports[0].policy)).toEqual(['C', 'B', 'A']);
  expect(contract.operation('Go').policy.map(({ name, message }) => [name, message])).toEqual([
    ['D', undefined],
    ['SignedParts', 'input'],
    ['E', 'output'],
  ]);
  expect(contract.warnings).toEqual([]);
});

test('a reference finds a policy that is defined where it is first used', () => {
  const contract = contractWith({ operation: policy(sp('A'), 'a'), binding: reference('a') });
  expect(paths(contract.ports[0].policy)).toEqual(['A']);
});

test('an assertion is optional if it says so, or if an alternative does without it', () => {
  const choice = `<p:ExactlyOne><p:All>${sp('Both')}${sp('One', sp('Inner'))}</p:All>${sp('Both')}</p:ExactlyOne>`;
  const marked = `<sp:Marked p:Optional="true">${policy(sp('Inner'))}</sp:Marked>`;
  expect(paths(ofBinding(choice, marked))).toEqual(['Both', 'One?', 'One/Inner?', 'Marked?', 'Marked/Inner?']);
});

test("the options for WCF's usual bindings", () => {
  const transport = sp('TransportBinding', sp('AlgorithmSuite', sp('Basic256')), sp('IncludeTimestamp'));
  expect(
    options(ofBinding(transport, sp('SignedSupportingTokens', sp('UsernameToken')), '<http:NtlmAuthentication/>')),
  ).toEqual([
    ['TransportBinding', "endpoint: 'https://…'"],
    ['AlgorithmSuite', true],
    ['Basic256', true],
    ['IncludeTimestamp', 'wsSecurity({ timestamp: true })'],
    ['SignedSupportingTokens', 'wsSecurity({ usernameToken })'],
    ['UsernameToken', 'wsSecurity({ usernameToken })'],
    ['NtlmAuthentication', "auth: { scheme: 'ntlm' }"],
  ]);
  const endorsing = sp('EndorsingSupportingTokens', sp('X509Token'));
  expect(ofBinding(endorsing, transport)[0].option).toBe('wsSecurity({ sign })');
  expect(ofBinding(endorsing)[0].supported).toBe(false);
});

test.for([
  sp('SymmetricBinding', sp('X509Token')),
  sp('Basic256Rsa15'),
  sp('constructor'),
  '<o:UsernameToken/>',
  '<r:RMAssertion xmlns:r="http://schemas.xmlsoap.org/ws/2005/02/rm/policy"/>',
])('nothing meets %s', (assertion) => {
  expect(new Set(ofBinding(assertion).map(({ supported }) => supported))).toEqual(new Set([false]));
});

test('references that go round, multiply or lead nowhere do no harm', () => {
  const doubling = Array.from({ length: 40 }, (_, i) => policy(reference(`p${i + 1}`).repeat(2), `p${i}`)).join('');
  const top = doubling + policy(sp('Last') + reference('p0'), 'p40');
  const contract = contractWith({ top, binding: reference('p0') + reference('lost') });
  expect(paths(contract.ports[0].policy)).toEqual(['Last']);
  expect(contract.warnings).toMatchObject([{ line: 5, message: 'the policy "#lost" is not in the contract' }]);
});

test.for([
  ['http://www.w3.org/2006/05/addressing/wsdl', '1.0'],
  ['http://schemas.xmlsoap.org/ws/2004/08/addressing/policy', '2004/08'],
])('UsingAddressing in %s asks for version %s', ([namespace, addressingVersion]) => {
  const contract = contractWith({ binding: policy(`<UsingAddressing xmlns="${namespace}"/>`) });
  expect(contract.operation('Go')).toMatchObject({ addressing: 'required', addressingVersion });
  expect(options(contract.ports[0].policy)).toEqual([['UsingAddressing', true]]);
});
