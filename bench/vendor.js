// A message of e-conomic's contract, so that no gain is special to the orders contract.
import { deepStrictEqual } from 'node:assert';
import { createClient, createServer, loadWsdl, LocalTransport, parseXml } from 'soapwright';
import { sample } from 'soapwright/tools';
import { content, ECONOMIC, figure, interleave, node, post, printTable, ratio, saved, start, wrk } from './support.js';

const OPERATION = 'Debtor_UpdateFromDataArray';
const DEBTORS = 20;

const bodyOf = (xml) => content(parseXml(xml).elements('Body')[0]);

export async function vendor() {
  const contract = await loadWsdl(ECONOMIC);
  const { input, output } = sample(contract, OPERATION);
  const [debtor] = input.dataArray.DebtorData;
  const result = output[`${OPERATION}Result`];
  input.dataArray.DebtorData = Array.from({ length: DEBTORS }, (_, i) => ({ ...debtor, Name: `Bøgh & Søn ${i}` }));
  result.DebtorHandle = Array.from({ length: DEBTORS }, (_, i) => ({ Number: String(i) }));

  const transport = new LocalTransport(createServer({ contract, handlers: () => output }));
  const { requestXml, xml } = await createClient({ contract, transport, keepXml: true }).call(OPERATION, input);
  const { action } = contract.operation(OPERATION);

  const servers = {};
  for (const [name, script] of [
    ['Soapwright', 'servers/soapwright.js'],
    ['node-soap', 'servers/node-soap.cjs'],
  ]) {
    const { url } = (servers[name] = await start(node(script, ECONOMIC, OPERATION, saved('answer', output))));
    deepStrictEqual(bodyOf(await post(url, requestXml, action)), bodyOf(xml), `${name} gave another answer`);
    await wrk(url, requestXml, { action });
  }
  const rates = await interleave(servers, async ({ url }) => (await wrk(url, requestXml, { action })).rate);
  for (const server of Object.values(servers)) server.stop();
  printTable(`Serving e-conomic's ${OPERATION}, requests a second`, [
    ['', ...Object.keys(rates), 'times as fast as node-soap'],
    [
      `${DEBTORS} debtors, ${figure(requestXml.length / 1000)} KB`,
      ...Object.values(rates).map(figure),
      ratio(rates.Soapwright, rates['node-soap']),
    ],
  ]);
}
