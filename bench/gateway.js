// Requests a second through the JSON gateway, beside the service that it calls and a server that speaks JSON itself.
import { deepStrictEqual } from 'node:assert';
import { fromXml, loadWsdl } from 'soapwright';
import { ECHO, figure, interleave, node, orderRequest, ORDERS, printTable, start, wrk } from './support.js';

const JSON_TYPE = 'application/json';

export async function gateway() {
  const contract = await loadWsdl(ORDERS);
  // The service shares its core with wrk, so that the gateway has one to itself.
  const behind = await start(node('servers/soapwright.js', ORDERS, 'EchoOrder'), 1);
  const soap = await start(node('servers/soapwright.js', ORDERS, 'EchoOrder'));
  const json = await start(node('servers/json.js', ORDERS));
  const proxy = await start(node('servers/json.js', ORDERS, behind.url));

  const columns = [];
  for (const lines of [1, 100, 10_000]) {
    const xml = orderRequest(lines);
    const { value } = await fromXml(contract, xml, { scalars: 'json' });
    const body = JSON.stringify(value);
    const connections = lines > 100 ? 2 : 8;
    const contenders = { 'SOAP server': () => wrk(soap.url, xml, { ...ECHO, connections }) };
    for (const [name, { url }] of Object.entries({ 'JSON server': json, 'JSON gateway': proxy })) {
      const echo = () => fetch(`${url}EchoOrder`, { method: 'POST', body, headers: { 'content-type': JSON_TYPE } });
      deepStrictEqual(await (await echo()).json(), JSON.parse(body), `The ${name} changed the order`);
      contenders[name] = async () => {
        const result = await wrk(`${url}EchoOrder`, body, { type: JSON_TYPE, connections });
        // Waits until the calls that wrk left behind are done.
        await (await echo()).arrayBuffer();
        return result;
      };
    }
    for (const warmUp of Object.values(contenders)) await warmUp();
    columns.push(await interleave(contenders, async (load) => (await load()).rate));
  }
  for (const server of [behind, soap, json, proxy]) server.stop();
  printTable('EchoOrder as JSON, requests a second', [
    ['lines', '1', '100', '10,000'],
    ...Object.keys(columns[0]).map((name) => [name, ...columns.map((rates) => figure(rates[name]))]),
  ]);
}
