import type { Packager } from '../core/plugins.js';

export const BUILT_IN_PACKAGERS: readonly Packager[] = [];
