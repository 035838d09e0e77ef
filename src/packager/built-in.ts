import type { Packager } from '../core/plugins.js';
import { DimePackager, MimePackager, MtomPackager } from './packagers.js';

/** The last packs attachments when no packager was chosen. */
export const BUILT_IN_PACKAGERS: readonly Packager[] = [new MtomPackager(), new DimePackager(), new MimePackager()];
