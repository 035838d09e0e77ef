export type {
  XsBuiltInType,
  XsFacets,
  XsField,
  XsFields,
  XsRead,
  XsSimpleType,
  XsType,
  XsWrite,
} from '../../schema/builder/types.js';
export { xs } from '../../schema/builder/xs.js';
export { defineService } from './define-service.js';
export type { OperationDefinition, ServiceDefinition, ServiceOf } from './definition.js';
