// `soapwright/plugin`: what the built-in plugins need beside the main entry, and so what yours may need.

// For any plugin.
export { clientFault } from './core/message/fault.js';
export { NAMESPACES, SOAP_VERSIONS } from './core/message/namespaces.js';
export { versionOf } from './core/message/soap.js';
export { parseMediaType } from './support/mime/media-type.js';
export { checkOptions } from './support/options.js';
export { formatName, isNcName, resolveName, sameName } from './xml/names.js';

// For a deserializer or a serializer.
export { checkValue } from './values/conform.js';

// For a dispatcher.
export { checkAction, operationsByAction, operationsByBody } from './core/server/action.js';
export { lacksCredentials } from './core/server/gate/gate-members.js';
export { derivesFrom } from './schema/derivation.js';

// For a transport.
export { withoutCredentials } from './client/connection/connection-options.js';
export { requestHeaders } from './client/connection/credentials.js';
export { textResponse } from './core/http/response.js';

// For a packager.
export { AttachmentIndex } from './core/message/attachment.js';

// For middleware.
export { addHeaders, addressedTo } from './core/message/headers.js';
export { authenticator, authorizer } from './core/server/gate/gate-members.js';
