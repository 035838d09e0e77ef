// The import table of docs/architecture.md. Imports of types count too.
const LAYERS = ['support', 'xml', 'schema', 'wsdl', 'core'];
const PLUGINS = ['transport', 'dispatcher', 'packager', 'middleware'];

/** What a built-in plugin may import though a user cannot, and why. */
const EXCEPTIONS = [
  {
    // A signature covers the text as it was sent, so WS-Security needs the parser's events and their positions.
    from: 'middleware/security/',
    to: ['xml/'],
  },
];

const inFolders = (names) => names.map((name) => `${name}/`);
const exceptionsIn = (folder) => EXCEPTIONS.filter(({ from }) => from.startsWith(folder));
const inSource = (paths) => paths.map((path) => `^src/${path}`);

const only = (from, allowed, but = []) => ({
  name: `imports-of-${from.replace(/\W+/g, '-')}`.replace(/-$/, ''),
  severity: 'error',
  from: { path: `^src/${from}`, ...(but.length > 0 && { pathNot: inSource(but) }) },
  to: { path: '^src/', pathNot: inSource([from, ...allowed]) },
});

const pluginApi = (folder) => [folder, 'support/', 'public.ts', 'plugin.ts'];
const PUBLIC_API = ['index.ts', 'plugin.ts', 'middleware/security/index.ts'];

export default {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    ...LAYERS.map((layer, index) => only(`${layer}/`, inFolders(LAYERS.slice(0, index)))),
    ...inFolders(['deserializer', 'serializer', 'client']).map((folder) => only(folder, inFolders(LAYERS))),
    ...inFolders(PLUGINS).flatMap((folder) => [
      only(
        folder,
        pluginApi(folder),
        exceptionsIn(folder).map(({ from }) => from),
      ),
      ...exceptionsIn(folder).map(({ from, to }) => only(from, [...pluginApi(folder), ...to])),
    ]),
    only('values/', inFolders([...LAYERS, 'deserializer', 'serializer', 'client'])),
    only('tools/', PUBLIC_API),
    only('cli/', [...PUBLIC_API, 'tools/']),
  ],
  options: { tsPreCompilationDeps: true, includeOnly: '^src/', tsConfig: { fileName: 'tsconfig.json' } },
};
