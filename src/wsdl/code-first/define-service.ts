import { XML_LIMITS } from '../../xml/limits.js';
import { buildContract } from '../build-contract.js';
import type { Contract } from '../contract.js';
import { SourceDocument } from '../load/document.js';
import type { InferredService, NoStrayKeys, OperationDefinitions, ServiceDefinition } from './definition.js';
import { outlineOf } from './outline.js';
import { writeWsdl } from './write-wsdl.js';

/**
 * Makes a document/literal contract from code, and infers the types of its handlers and clients.
 * Throws a `ConfigurationError` that names the place of a mistake.
 */
export function defineService<Operations extends OperationDefinitions>(
  definition: ServiceDefinition<Operations> & { readonly operations: NoStrayKeys<NoInfer<Operations>> },
): Contract<InferredService<Operations>> {
  const outline = outlineOf(definition);
  // The contract is read from the WSDL that is served, so the two cannot disagree.
  return buildContract([new SourceDocument(writeWsdl(outline), `${outline.name}.wsdl`, XML_LIMITS)]);
}
