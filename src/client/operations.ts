import { isStruct } from '../schema/values/rules.js';
import type { Contract } from '../wsdl/contract.js';
import { XmlElement } from '../xml/element.js';
import { RawXml } from '../xml/verbatim.js';
import type { CallOptions, Contractless, Operations, Reply } from './api.js';

/** What `await`, `JSON.stringify` and test runners look for on any object. */
const PROBED = /^(?:then|toJSON|asymmetricMatch|\$\$typeof|constructor)$/;

const isPlainObject = (value: unknown): boolean =>
  isStruct(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value) as null);

type Call = (name: string, input: unknown, options?: CallOptions) => Promise<Reply>;

/** A function for each operation. With no contract any name is one; with one, an unknown name rejects with a hint. */
export function operationsOf(
  contract: Contract<unknown> | undefined,
  use: CallOptions['use'],
  call: Call,
): Operations<Contractless> {
  const method =
    (name: string) =>
    async (...parameters: unknown[]): Promise<unknown> => {
      const [only, second] = parameters;
      // As the callback of `map`, it is given an index where the options would be.
      const own = typeof second === 'number' ? undefined : (second as CallOptions | undefined);
      if (contract) return (await call(name, only, own)).value;
      const whole =
        parameters.length === 1 &&
        (only instanceof RawXml || (use === 'literal' && (isPlainObject(only) || only instanceof XmlElement)));
      return (await call(name, whole ? only : parameters)).value;
    };
  const known = Object.create(null) as Record<string, unknown>;
  for (const { name } of contract?.operations ?? []) known[name] ??= method(name);
  return new Proxy(known as Operations<Contractless>, {
    get(_, name) {
      // Turning the object into text must not call the service.
      if (typeof name === 'symbol') return name === Symbol.toPrimitive ? () => '[object Operations]' : undefined;
      if (known[name] || PROBED.test(name)) return known[name];
      return contract && name in Object.prototype ? (Object.prototype as Record<string, unknown>)[name] : method(name);
    },
  });
}
