import { DimePackager, MimePackager, MtomPackager } from 'soapwright';
import { describe } from 'vitest';
import { packagerSuite } from './suite.js';

describe('MIME', () => packagerSuite(MimePackager, /^multipart\/related; type="(text\/xml|application\/soap\+xml)"/));
describe('MTOM', () => packagerSuite(MtomPackager, /^multipart\/related; type="application\/xop\+xml"/));
describe('DIME', () => packagerSuite(DimePackager, /^application\/dime/));
