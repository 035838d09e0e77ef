import { SoapDeserializer } from 'soapwright';
import { describe } from 'vitest';
import { SOAP_FORMATS } from '../support/formats.js';
import { deserializerSuite } from './suite.js';

describe.each(SOAP_FORMATS)('$name', (format) => deserializerSuite(new SoapDeserializer(), format));
