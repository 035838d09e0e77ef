import { Attachment, type MessageDefinition } from '../../index.js';

/** A stand-in for each part that the MIME binding asks for. Its bytes are a word, whatever its type says. */
export const sampleAttachments = (message: MessageDefinition | undefined): Attachment[] =>
  (message?.attachments ?? []).map(({ name, contentTypes }) => {
    const contentType = contentTypes.find((type) => !type.includes('*'));
    return new Attachment({ part: name, contentType, content: 'sample' });
  });
