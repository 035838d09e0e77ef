import { SoapData, SoapValues } from '../core/message/data.js';
import { isStruct } from '../schema/values/rules.js';
import type { XmlElement } from '../xml/element.js';
import { parseName } from '../xml/names.js';
import { isVerbatim } from '../xml/verbatim.js';
import type { EnvelopeLayout } from './envelope-layout.js';

const isRecord = (value: unknown): value is Record<string, unknown> =>
  isStruct(value) &&
  !(value instanceof SoapData || value instanceof SoapValues || value instanceof Map || isVerbatim(value));

/** The body's element for a call or a response that has no contract. */
export function untypedBody({ message, context, options, graph }: EnvelopeLayout): XmlElement {
  const { value, use } = message;
  const response = context.side === 'server';
  // An operation of a module is named as `My/Examples#method`.
  const operation = response ? message.operation.replace(/^.*#(?=[^}]*$)/s, '') : message.operation;
  const { responseName = `${operation}Response` } = options;
  const named = parseName(
    !response ? operation : typeof responseName === 'string' ? responseName : responseName(operation),
  );
  const given = message.element;
  const namespace = given?.namespace ?? (named.namespace || message.namespace);

  // A literal response is qualified as its request was.
  const request = response ? context.message?.body[0]?.element : undefined;
  const unqualified =
    request && (request.elements()[0]?.namespace === '' || (request.prefix && !request.elements()[0]));
  const usualPrefix = use === 'encoded' || unqualified ? graph.names.chosenPrefix(namespace) || 'm' : undefined;
  const wrapper = new SoapData({
    name: named.name,
    namespace,
    prefix: given?.prefix ?? options.prefix ?? usualPrefix,
    attributes: response ? options.responseAttributes : given?.attributes,
    encodingStyle: given?.encodingStyle,
  });

  if (isRecord(value) && (!response || use === 'literal')) return graph.call(wrapper, Object.entries(value));
  const values = value instanceof SoapValues ? value.values : value === undefined ? [] : [value];
  const nameAt = (position: number): string =>
    !response ? `arg${position}` : position === 0 ? 'return' : `out${position}`;
  const element = graph.call(
    wrapper,
    values.map((item, position) => [nameAt(position), item ?? null]),
  );
  if (response) graph.markResult(element);
  return element;
}
