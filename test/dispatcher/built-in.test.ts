import {
  createServer,
  loadWsdl,
  SoapActionDispatcher,
  TopLevelElementDispatcher,
  WireSignatureDispatcher,
} from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { BODIES, desk, deskHandlers } from '../support/desk.js';
import { envelope, faultOf, post } from '../support/soap.js';
import { choice, dispatcherSuite } from './suite.js';

/** rpc operations with no action, each given as its name, its input's name, and its parts' names and types. */
const rpcContract = (...operations) =>
  loadWsdl({
    xml: `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
        xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
      ${operations.map(([, input, parts]) => `<message name="${input}">${parts}</message>`).join('')}
      <portType name="P">${operations.map(([name, input]) => `<operation name="${name}"><input name="${input}" message="t:${input}"/></operation>`).join('')}</portType>
      <binding name="B" type="t:P"><soap:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
        ${operations.map(([name, input]) => `<operation name="${name}"><input name="${input}"><soap:body use="literal" namespace="urn:t"/></input></operation>`).join('')}</binding>
      <service name="S"><port name="Port" binding="t:B"><soap:address location="http://127.0.0.1:9/"/></port></service>
    </definitions>`,
  });

describe('WireSignatureDispatcher', () => {
  dispatcherSuite(() => new WireSignatureDispatcher());

  test.for([undefined, '', 'urn:unknown'])('with the action %j it goes by all the parts', async (action) => {
    for (const name of ['Wrapped', 'Bare', 'Pair', 'Empty', 'Add']) {
      expect(await choice(WireSignatureDispatcher, BODIES[name], action)).toBe(name);
    }
  });

  test('an action cannot take a body whose later parts are for another operation', async () => {
    expect(await choice(WireSignatureDispatcher, BODIES.Pair, 'urn:desk#Bare')).toMatch(/^Client: The action/);
  });

  test('it names the operations between which it cannot decide', async () => {
    expect(await choice(WireSignatureDispatcher, BODIES.Lock)).toMatch(/ambiguous: it fits Lock, Unlock/);
  });

  test.for([
    ['<id xsi:type="xsd:int">1</id>', 'byNumber'],
    ['<id xsi:type="xsd:date">2026-01-01</id>', 'byDay'],
    ['<id>2026-01-01</id>', 'byDay'],
    ['<name>1</name>', 'byName'],
  ])('it tells overloads apart by their parts: %s', async ([part, expected]) => {
    const contract = await rpcContract(
      ['find', 'byNumber', '<part name="id" type="xs:int"/>'],
      ['find', 'byDay', '<part name="id" type="xs:date"/>'],
      ['find', 'byName', '<part name="name" type="xs:string"/>'],
    );
    const handlers = { byNumber: vi.fn(), byDay: vi.fn(), byName: vi.fn() };
    await post(createServer({ contract, handlers }), envelope(`<t:find xmlns:t="urn:t">${part}</t:find>`));
    expect(Object.keys(handlers).filter((name) => handlers[name].mock.calls.length > 0)).toEqual([expected]);
  });

  test('operations that no key tells apart are reported at start-up', async () => {
    const part = '<part name="id" type="xs:int"/>';
    const contract = await rpcContract(['find', 'one', part], ['find', 'two', part]);
    const onError = vi.fn();
    createServer({ contract, handlers: { find() {} }, onError });
    expect(onError.mock.calls[0][0].message).toMatch(
      /find \(one\), find \(two\) have the same body and the same action/,
    );
  });
});

describe('SoapActionDispatcher', () => {
  dispatcherSuite(() => new SoapActionDispatcher());

  test.for(['urn:desk#Unlock', '"urn:desk#Unlock"', ' "urn:desk#Unlock" '])('it reads %j', async (soapaction) => {
    const server = createServer({ contract: desk, handlers: deskHandlers, dispatcher: SoapActionDispatcher });
    expect((await post(server, envelope(BODIES.Unlock), { soapaction })).text).toContain('unlocked front');
  });

  test('it takes a map, with a contract or without', async () => {
    const dispatcher = new SoapActionDispatcher({ actions: { open: 'Unlock', sum: 'Add' } });
    for (const contract of [desk, undefined]) {
      expect(await choice(dispatcher, BODIES.Unlock, 'open', { contract })).toBe('Unlock');
      expect(await choice(dispatcher, BODIES.Add, 'open', { contract })).toMatch(/^Client: The action "open" names/);
    }
  });

  test('a header and a parameter that differ are refused', async () => {
    const headers = { soapaction: 'urn:desk#Lock', 'content-type': 'application/soap+xml; action="urn:desk#Unlock"' };
    const { text } = await post(createServer({ contract: desk }), envelope(BODIES.Lock, { version: '1.2' }), headers);
    expect(faultOf(text).message).toMatch(/two actions/);
  });
});

describe('TopLevelElementDispatcher', () => {
  dispatcherSuite(() => new TopLevelElementDispatcher());

  test('with no contract the name is that of the handler', async () => {
    const options = { contract: undefined, handlers: { Add() {}, Wrapped() {} } };
    expect(await choice(undefined, BODIES.Add, undefined, options)).toBe('Add');
    expect(await choice(undefined, BODIES.Add, 'urn:desk#Wrapped', options)).toMatch(/^Client: The action/);
    expect(await choice(undefined, '<toString/>', undefined, options)).toMatch(/^Client: Unknown operation/);
  });

  test('a name with its namespace comes before the bare name', async () => {
    const dispatcher = new TopLevelElementDispatcher({ elements: { '{urn:a}go': 'Own', go: 'Any' } });
    const choose = (body) => choice(dispatcher, body, undefined, { contract: undefined });
    expect([await choose('<go xmlns="urn:a"/>'), await choose('<go xmlns="urn:b"/>')]).toEqual(['Own', 'Any']);
  });
});
