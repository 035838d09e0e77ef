import { Typings } from '../../tools/json-values/typing.js';
import { showJson, toJson } from '../../tools/json-values/write.js';
import { sample } from '../../tools/sample/sample.js';
import { sampleFault, sampleXml } from '../../tools/sample/xml.js';
import { Failure } from './failure.js';
import { loadContract, operationOf, type VersionFlags, warnOfOtherPorts, type WsdlFlags } from './options.js';

interface SampleFlags extends WsdlFlags, VersionFlags {
  response?: boolean;
  fault?: string;
  minimal?: boolean;
  json?: boolean;
}

/** `soapwright sample`. */
export async function printSample(wsdl: string, name: string, flags: SampleFlags): Promise<void> {
  const contract = await loadContract(wsdl, flags);
  const operation = operationOf(contract, name, flags);
  warnOfOtherPorts(contract, name, operation);
  const { response, fault } = flags;
  const form = flags.minimal ? 'minimal' : 'full';
  if (!flags.json) return console.log((await sampleXml(contract, operation, { form, response, fault })).trimEnd());

  const values = sample(contract, operation, { form });
  const typings = new Typings(contract.schema);
  if (fault !== undefined) {
    const { detail } = sampleFault(operation, values, fault);
    return console.log(showJson(toJson(detail, typings.ofParts(operation.faults))));
  }
  const message = response ? operation.output : operation.input;
  if (!message) throw new Failure(`${operation.name} is one-way: it has no response.`);
  console.log(showJson(toJson(response ? values.output : values.input, typings.ofBody(message.body))));
}
