/**
 * The contexts whose outgoing envelope refers to an attachment from a value, as a swaRef or an encoded `href` does.
 * No list of the context has such an attachment, but a `send` hook may have to know of it.
 */
export const refersToAttachments = new WeakSet<object>();
