export { createMock, type Mock, type MockOptions } from './mock.js';
export { servicePage } from './page/service-page.js';
export { type Sample, sample, type SampleOptions } from './sample/sample.js';
export { sampleXml, type SampleXmlOptions } from './sample/xml.js';
