import { isEncodingNamespace, RPC_NS } from '../../core/message/soap.js';
import { APACHE_NS } from '../../schema/compile/built-in-schemas.js';
import { ANY_TYPE } from '../../schema/derivation.js';
import { joinPath, ValidationError } from '../../schema/errors.js';
import type { SchemaType } from '../../schema/model.js';
import type { Field, Shape } from '../../schema/values/shape.js';
import { quote } from '../../support/quote.js';
import { isBlank } from '../../xml/characters.js';
import type { XmlElement } from '../../xml/element.js';
import { type QName, resolveName } from '../../xml/names.js';
import { instanceAttribute } from './encoding-attributes.js';

/** An element with the way to it, for the path of an error. */
export interface Node {
  readonly element: XmlElement;
  readonly step: string;
  readonly parent: Node | undefined;
}

export const isApache = (name: QName | undefined, local: string): boolean =>
  name?.name === local && name.namespace === APACHE_NS;

export const isEncoding = (name: QName | undefined, local: string): boolean =>
  name?.name === local && isEncodingNamespace(name.namespace);

export const isPlainStruct = (name: QName | undefined): boolean =>
  name?.name === 'SOAPStruct' || isEncoding(name, 'Struct');

/** Whether a type says nothing of its content. */
export const isOpen = (type: SchemaType): boolean =>
  type === ANY_TYPE || isEncoding(type.name, 'Struct') || isEncoding(type.name, 'Array');

export const isLeaf = ({ children }: XmlElement): boolean => children.every((child) => typeof child === 'string');

/** The children of an element that must hold no text. */
export function elementsOf(node: Node): XmlElement[] {
  const { text } = node.element;
  if (!isBlank(text)) throw problem(node, `expected elements, got ${quote(text)}`);
  return node.element.elements();
}

export const fieldNamed = (shape: Shape, name: string): Field | undefined =>
  shape.field({ name, namespace: '' }) ?? shape.elements.find(({ element }) => element.name === name);

export function typeNameOf(element: XmlElement): QName | undefined {
  const text = instanceAttribute(element, 'type');
  if (text !== undefined) return resolveName(text, element);
  return isEncodingNamespace(element.namespace) ? element : undefined;
}

export function accessorsOf(call: XmlElement): XmlElement[] {
  const children = call.elements();
  const marker = children.find(({ name, namespace }) => name === 'result' && namespace === RPC_NS);
  if (!marker) return children;
  const named = marker.text.trim().replace(/^.*:/s, '');
  const result = children.find((child) => child !== marker && child.name === named);
  // Before SOAP 1.2 was final, rpc:result held the value itself.
  return [result ?? marker, ...children.filter((child) => child !== marker && child !== result)];
}

export function pathOf(node: Node): string {
  const steps: string[] = [];
  for (let at: Node | undefined = node; at; at = at.parent) steps.push(at.step);
  return joinPath(steps.reverse());
}

export const problem = (node: Node, reason: string): ValidationError =>
  new ValidationError(pathOf(node), reason, node.element.line);
