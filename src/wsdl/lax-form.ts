import { WSDL_NS } from '../schema/compile/built-in-schemas.js';
import type { Component, ComponentKind } from '../schema/compile/components.js';
import { SchemaSet } from '../schema/compile/schema-set.js';
import { httpsHint, originOf, parseSource, type SourceElement } from '../schema/compile/source.js';
import { ANY_TYPE } from '../schema/derivation.js';
import { ContractError } from '../schema/errors.js';
import type { Schema, SchemaType } from '../schema/model.js';
import { ANY_SIMPLE_TYPE } from '../schema/simple/built-in-types.js';
import { XML_LIMITS } from '../xml/limits.js';
import { formatName, type QName } from '../xml/names.js';
import type { Contract } from './contract.js';
import type { Operation } from './model.js';

/** A name in a document that could not be read is declared: the cure is to supply that document. */
function isUndeclared(error: unknown, { namespace }: QName, at: SourceElement): boolean {
  const origin = error instanceof ContractError ? originOf(error) : undefined;
  return origin?.node === at && origin.dangling === true && !httpsHint(namespace);
}

const isSimpleRestriction = (node: SourceElement): boolean =>
  node.name === 'restriction' && node.children.some(({ name }) => /^(enumeration|pattern)$|length$/i.test(name));

/** Takes a type, an element or an attribute that no schema declares for one that lets in anything. */
export class LaxSchemaSet extends SchemaSet {
  readonly #standIns = new Map<string, Component>();

  override requireType(name: QName, at: SourceElement): SchemaType {
    try {
      return super.requireType(name, at);
    } catch (error) {
      if (!isUndeclared(error, name, at)) throw error;
      const arrayItem = at.get('arrayType', WSDL_NS) ?? at.get('itemType', WSDL_NS);
      if (at.name === 'element' || at.name === 'part' || arrayItem !== undefined) return ANY_TYPE;
      if (/^(attribute|list|union)$/.test(at.name) || isSimpleRestriction(at)) return ANY_SIMPLE_TYPE;
      // What a complex type inherits from an unknown base cannot be guessed.
      throw error;
    }
  }

  override follow<T>(kind: ComponentKind, from: Component, use: (target: Component) => T): T {
    try {
      return super.follow(kind, from, use);
    } catch (error) {
      if (kind !== 'element' && kind !== 'attribute') throw error;
      const name = from.node.qname(from.node.require('ref'));
      if (!isUndeclared(error, name, from.node)) throw error;
      const key = `${kind} ${formatName(name)}`;
      if (!this.#standIns.has(key)) {
        const node = parseSource(`<${kind} name="${name.name}"/>`, from.node.file, XML_LIMITS);
        this.#standIns.set(key, { node, root: node, namespace: name.namespace });
      }
      return use(this.#standIns.get(key)!);
    }
  }
}

/** An operation as a lax client can call it, with the contract that its types belong to. */
export interface LaxForm {
  readonly contract: Contract<unknown>;
  readonly definition: Operation;
  /** What the caller is to be told. */
  readonly warning: string;
}

/** By the schema, which a contract shares with those that are narrowed from it. */
const forms = new WeakMap<Schema, (operation: Operation) => LaxForm | undefined>();

/** `build` reads the same documents again, so the two contracts list their operations in the same order. */
export function offerLaxForm(exact: Contract<unknown>, build: () => Contract<unknown>): void {
  let contract: Contract<unknown> | undefined;
  forms.set(exact.schema, (operation) => {
    contract ??= build();
    const definition = contract.operations[exact.operations.indexOf(operation)];
    if (!definition || definition.defect) return undefined;
    return { contract, definition, warning: `${operation.defect!.summary}, so its values are not typed or checked` };
  });
}

/** A defective operation in a form that can be called, if its only defects are names that are not declared. */
export const laxFormOf = ({ schema }: Contract<unknown>, operation: Operation): LaxForm | undefined =>
  operation.defect && forms.get(schema)?.(operation);
