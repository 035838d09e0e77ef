export { type Sample, sample, type SampleOptions } from './sample/sample.js';
