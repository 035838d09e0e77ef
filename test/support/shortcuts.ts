import { createClient, createServer } from 'soapwright';
import { shortcuts } from '../../src/schema/shortcuts.js';

/** Runs some work with the prepared writer and the fast lane turned off. */
export async function withoutShortcuts(work) {
  Object.assign(shortcuts, { preparedWriter: false, fastLane: false });
  try {
    return await work();
  } finally {
    Object.assign(shortcuts, { preparedWriter: true, fastLane: true });
  }
}

/** How many messages the lane took and left during some work. */
export async function countLane(work) {
  const { laneTaken, laneLeft } = shortcuts;
  await work();
  return { taken: shortcuts.laneTaken - laneTaken, left: shortcuts.laneLeft - laneLeft };
}

/** Gives all that can be seen of a request to an echoing server: the value with its keys in order, and the answer. */
export function echoOf(contract, options = {}) {
  let seen;
  const onError = (error) => (seen.error = error.message);
  const handlers = (input, { headers }) => ((seen = { input, keys: keysOf(input), headers }), input);
  const server = createServer({ contract, handlers, onError, ...options });
  return async (content, contentType = 'text/xml') => {
    seen = {};
    const response = await server.handle({
      header: (name) => (name === 'content-type' ? contentType : undefined),
      content,
    });
    return { ...seen, status: response.status, text: (await response.text()).replace(/reference [\w-]+/, '') };
  };
}

/** The same for a reply to a client. */
export function replyOf(contract, operation, input, options = {}) {
  let content;
  const transport = { send: async () => ({ status: 200, header: () => undefined, content }) };
  const client = createClient({ contract, transport, keepXml: true, ...options });
  return (given) => {
    content = given;
    return client.call(operation, input).then(
      ({ value, warnings, xml, requestXml }) => ({ value, keys: keysOf(value), warnings, xml, requestXml }),
      ({ name, message }) => ({ name, message }),
    );
  };
}

const keysOf = (value) =>
  Array.isArray(value)
    ? value.map(keysOf)
    : value?.constructor === Object
      ? Object.entries(value).map(([key, item]) => [key, keysOf(item)])
      : 0;
