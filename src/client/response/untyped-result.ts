import { OBJECT_HEADER_NS, SoapData, SoapValues } from '../../core/message/data.js';
import type { SoapHeaders } from '../../core/message/headers.js';
import type { Message, Parameter } from '../../core/message/message.js';
import { isStruct, type Struct } from '../../schema/values/rules.js';
import { getOwn, setOwn } from '../../support/own-keys.js';

/** The first parameter of a response that has no contract. What was sent takes what came back for it. */
export function untypedResult(message: Message, input: unknown, headers: SoapHeaders): unknown {
  if (!message.parameters) return message.read();
  const returned = message.body.length > 0 ? message.parameters() : [];
  const sent = sentParameters(input);
  for (const { name, value } of sent) {
    const out = value instanceof SoapData && returned.findLast((parameter) => parameter.name === name);
    if (out) value.value = out.value;
  }
  const [first] = sent;
  if (first) takeState(first.value, getOwn(headers, `{${OBJECT_HEADER_NS}}${first.name}`));
  if (returned.length > 0) return returned[0]!.value;
  return message.body[0]?.element?.text.trim() ? message.read() : undefined;
}

function sentParameters(input: unknown): Parameter[] {
  const values = input instanceof SoapValues ? input.values : input instanceof SoapData ? [input] : undefined;
  const entries = values?.map((value, i) => [`arg${i}`, value] as const) ?? Object.entries(input ?? {});
  return entries.map(([key, value]) => ({ name: (value instanceof SoapData && value.name) || key, value }));
}

/** A method that was called on an object sends the object's new state in a header. */
function takeState(sent: unknown, state: unknown): void {
  const object = sent instanceof SoapData ? sent.value : sent;
  if (!isStruct(object) || !isStruct(state) || object.$type !== state.$type || Object.isFrozen(object)) return;
  for (const key of Object.keys(object)) if (!Object.hasOwn(state, key)) delete object[key];
  for (const [key, value] of Object.entries<unknown>(state as Struct))
    setOwn(object, key, value === state ? object : value);
}
