import { WSDL_NS } from '../schema/compile/built-in-schemas.js';
import { SchemaSet } from '../schema/compile/schema-set.js';
import { httpsHint, type SourceElement } from '../schema/compile/source.js';
import { ANY_TYPE } from '../schema/derivation.js';
import { ContractError } from '../schema/errors.js';
import type { Schema, SchemaType } from '../schema/model.js';
import { ANY_SIMPLE_TYPE } from '../schema/simple/built-in-types.js';
import type { QName } from '../xml/names.js';
import type { Contract } from './contract.js';
import type { Operation } from './model.js';

/** Takes a type that no schema declares for one that lets in anything. */
export class LaxSchemaSet extends SchemaSet {
  override requireType(name: QName, at: SourceElement): SchemaType {
    try {
      return super.requireType(name, at);
    } catch (error) {
      // A type in a document that could not be read is declared: the cure is to supply that document.
      if (!(error instanceof ContractError) || error.cause || httpsHint(name.namespace)) throw error;
      const arrayItem = at.get('arrayType', WSDL_NS) ?? at.get('itemType', WSDL_NS);
      if (at.name === 'element' || at.name === 'part' || arrayItem !== undefined) return ANY_TYPE;
      if (at.name === 'attribute' || at.name === 'list' || at.name === 'union') return ANY_SIMPLE_TYPE;
      // What a type inherits from an unknown base cannot be guessed.
      throw error;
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

/** A defective operation in a form that can be called, if its only defects are types that are not declared. */
export const laxFormOf = ({ schema }: Contract<unknown>, operation: Operation): LaxForm | undefined =>
  operation.defect && forms.get(schema)?.(operation);
