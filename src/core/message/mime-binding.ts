import { joinErrors, ValidationError } from '../../schema/errors.js';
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

/** An error for each part of its MIME binding that a message lacks. */
export const missingParts = (
  definition: MessageDefinition | undefined,
  attachments: readonly Attachment[],
): ValidationError[] =>
  (definition?.attachments ?? [])
    .filter(({ name }) => !attachments.some(({ part }) => part === name))
    .map(({ name }) => new ValidationError(definition!.name, `expected an attachment for the part "${name}"`));

/** Refuses a message that lacks a part of its MIME binding. */
export function requireParts(
  definition: MessageDefinition | undefined,
  attachments: readonly Attachment[],
  convert = (error: ValidationError): unknown => error,
): void {
  if (!definition?.attachments.length) return;
  const missing = missingParts(definition, attachments);
  if (missing.length > 0) throw convert(joinErrors(missing));
}
