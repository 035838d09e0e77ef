// `soapwright/json`: a contract as a JSON API.
export { JsonDeserializer } from './deserializer.js';
export { PathDispatcher, type PathDispatcherOptions } from './dispatcher.js';
export { createGateway, type GatewayOptions } from './gateway.js';
export { type OpenApiOptions, toOpenApi } from './openapi/document.js';
export { JsonSerializer, type JsonSerializerOptions } from './serializer.js';
