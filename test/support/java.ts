import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { run, startPeer, temporaryFolder } from './peers.js';

const jars = (...names) => names.map((name) => `/usr/share/java/${name}.jar`);

/**
 * The JAX-WS reference implementation. `packages` is for `withPeers`. Debian's build cannot make wrapper classes at
 * run time, so a server implements an interface from wsimport, or is in rpc or bare style.
 */
export const JAX_WS = {
  packages: ['default-jdk-headless', 'jaxws'],
  jars: jars('jaxws-rt', 'jaxb-core', 'javax.activation'),
};

/** Axis 1.4. Its SAAJ interfaces are older than those of JAX-WS, so no program can have both. */
export const AXIS = {
  packages: ['default-jdk-headless', 'libaxis-java'],
  jars: [
    ...jars('axis', 'axis-jaxrpc', 'axis-saaj', 'commons-discovery', 'commons-logging', 'wsdl4j'),
    ...jars('javax.mail', 'javax.activation'),
  ],
};

// These programs are short, so a quick start counts for more than optimised code.
const QUICK = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

/**
 * Compiles Java against `JAX_WS` or `AXIS`. `sources` are paths, or `{ 'Main.java': text }`. `wsdls` has, by Java
 * package, the URL or path of each WSDL that wsimport is to make classes from. It all lasts until the test file ends.
 */
export async function compileJava(stack, { sources = [], wsdls = {} }) {
  const folder = temporaryFolder();
  const [sourceFolder, classes] = [join(folder, 'src'), join(folder, 'classes')];
  for (const path of [sourceFolder, classes]) mkdirSync(path);

  let wsimportOutput = '';
  for (const [name, wsdl] of Object.entries(wsdls)) wsimportOutput += await wsimport(wsdl, sourceFolder, name);
  if (!Array.isArray(sources)) {
    for (const [name, text] of Object.entries(sources)) writeFileSync(join(sourceFolder, basename(name)), text);
  }
  const written = readdirSync(sourceFolder, { recursive: true }).filter((name) => name.endsWith('.java'));
  const files = [...written.map((name) => join(sourceFolder, name)), ...(Array.isArray(sources) ? sources : [])];
  const path = ['-cp', [classes, ...stack.jars].join(delimiter)];
  const quick = QUICK.map((flag) => `-J${flag}`);
  await run('javac', [...quick, ...path, '-encoding', 'UTF-8', '-proc:none', '-nowarn', '-d', classes, ...files]);

  const command = (main, args) => [...QUICK, '-Dfile.encoding=UTF-8', ...path, main, ...args.map(String)];
  return {
    /** Where wsimport's sources are. */
    sourceFolder,
    wsimportOutput,
    /** Runs a class to its end, and gives its stdout. The options are those of `run`. */
    run: (main, args = [], options = {}) => run('java', command(main, args), options),
    /** Starts a class that listens on `options.port`. The options are those of `startPeer`. */
    start: (main, args, options) => startPeer('java', command(main, args), options),
  };
}

/** Writes the Java sources for a WSDL, and gives what wsimport printed. Without `extension` it refuses SOAP 1.2. */
export function wsimport(wsdl, folder, packageName, { extension = true } = {}) {
  const flags = ['-Xnocompile', '-encoding', 'UTF-8', ...(extension ? ['-extension'] : [])];
  const env = { ...process.env, WSIMPORT_OPTS: QUICK.join(' ') };
  return run('wsimport', [...flags, '-p', packageName, '-d', folder, String(wsdl)], { env });
}
