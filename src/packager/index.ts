export { DimePackager, MimePackager, MtomPackager, type MtomPackagerOptions } from './packagers.js';
