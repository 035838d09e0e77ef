import { realpathSync, statSync } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { basename, join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ConfigurationError } from '../../support/errors.js';
import { isClass } from './methods.js';

const EXTENSIONS = ['.js', '.mjs', '.cjs'];
/** No dot, so neither `..` nor a hidden file; no first underscore, which marks what is private. */
const SEGMENT = /^(?!node_modules$)[\p{L}\p{N}][\p{L}\p{N}_-]*$/iu;

/** The module that a namespace stands for: `My/Examples` for `urn:My/Examples` and `http://host/My/Examples`. */
export const pathOf = (namespace: string): string =>
  namespace
    .replaceAll('::', '/')
    .replace(/^[a-z][a-z\d+.-]*:(?:\/\/[^/]*)?/i, '')
    .replace(/^\/|\/$/g, '');

/** Loads the modules of one folder on demand, and nothing outside it. */
export class ModuleFolder {
  readonly #root: string;
  readonly #loaded = new Map<string, readonly object[]>();

  constructor(folder: string | URL) {
    try {
      this.#root = join(realpathSync.native(folder), sep);
      if (!statSync(this.#root).isDirectory()) throw new Error('not a folder');
    } catch (cause) {
      throw new ConfigurationError(`There is no folder of modules at ${String(folder)}.`, { cause });
    }
  }

  /** Whether there is a module at this path. It runs none of its code. */
  async has(path: string): Promise<boolean> {
    return this.#loaded.has(path) || (await this.#find(path)) !== undefined;
  }

  /** What a module exposes: its exports, then its default export or the class of its own name. */
  async load(path: string): Promise<readonly object[]> {
    const known = this.#loaded.get(path);
    const found = known ? undefined : await this.#find(path);
    if (!found) return known ?? [];
    const { default: main, ...exported } = (await import(
      /* webpackIgnore: true */ pathToFileURL(found.file).href
    )) as Record<string, unknown>;
    const namesake = exported[basename(path)];
    // Node finds only some of the names of a CommonJS module, so its `this` and `withContext` are in the default.
    const whole =
      isExposable(main) &&
      Object.entries(exported).every(([name, value]) => value === main || Reflect.get(main, name) === value);
    const others = [exported, isClass(namesake) ? namesake : undefined];
    const targets = (whole ? [main, ...others] : [...others, main]).filter(isExposable);
    // Links can give one file endless names.
    if (!found.isLink) this.#loaded.set(path, targets);
    return targets;
  }

  async #find(path: string): Promise<{ file: string; isLink: boolean } | undefined> {
    if (!path.split('/').every((segment) => SEGMENT.test(segment))) return undefined;
    for (const extension of EXTENSIONS) {
      const named = join(this.#root, path + extension);
      const file = await realpath(named).catch(() => undefined);
      if (file?.startsWith(this.#root) && (await stat(file)).isFile()) return { file, isLink: file !== named };
    }
    return undefined;
  }
}

export const isExposable = (value: unknown): value is object =>
  isClass(value) || (typeof value === 'object' && value !== null && !Array.isArray(value));
