import { ValidationError } from '../../schema/errors.js';
import type { MessageDefinition } from '../../wsdl/model.js';
import { type Attachment, partIn } from './attachment.js';

/** Gives received attachments their `part`, by the MIME binding. */
export function nameParts(definition: MessageDefinition | undefined, attachments: readonly Attachment[]): void {
  if (!definition?.attachments.length) return;
  const parts = definition.attachments;
  const named = parts.map(({ name }) =>
    attachments.find(({ contentId }) => partIn(contentId) === name || contentId === name),
  );
  // Peers older than the Attachments Profile name no part, and keep the order.
  const found = !named.some(Boolean) && parts.length === attachments.length ? attachments : named;
  parts.forEach(({ name }, i) => found[i] && Object.assign(found[i], { part: name }));
}

/** Refuses a message that lacks a part of its MIME binding. */
export function requireParts(
  definition: MessageDefinition | undefined,
  attachments: readonly Attachment[],
  blame = (error: ValidationError): unknown => error,
): void {
  if (!definition?.attachments.length) return;
  const missing = definition.attachments.find(({ name }) => !attachments.some(({ part }) => part === name));
  if (missing)
    throw blame(new ValidationError(definition.name, `expected an attachment for the part "${missing.name}"`));
}
