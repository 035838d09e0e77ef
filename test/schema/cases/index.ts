import { CONTENT_MODELS } from './content-models.js';
import { DERIVATION } from './derivation.js';
import { NAMES } from './names.js';
import { SIMPLE_TYPES } from './simple-types.js';
import { WILDCARDS } from './wildcards.js';

/**
 * Schemas, each with `valid` content and its value, `invalid` content and its error, and `unwritable` values and their
 * error. The interop tests have libxml2 confirm which content is valid, unless `libxml2` is false.
 */
export const CASES = [...SIMPLE_TYPES, ...CONTENT_MODELS, ...DERIVATION, ...NAMES, ...WILDCARDS].map((one) => ({
  invalid: [],
  unwritable: [],
  ...one,
}));
