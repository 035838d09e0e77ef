// The service page's script. It is inlined, and makes only text nodes: its policy forbids writing HTML.
const $ = (id) => document.getElementById(id);
const service = JSON.parse($('data').textContent);
/** Without the fragment, and without any credentials, which fetch refuses. */
const endpoint = location.origin + location.pathname + location.search;
/** More text than this makes a browser crawl. */
const LONGEST_SHOWN = 200_000;
/** A longer shape starts folded. */
const MOST_LINES_UNFOLDED = 60;

function element(name, properties, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children);
  return node;
}

const counted = (number, noun) => `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
const withQuery = (query) => `${endpoint}${location.search ? '&' : '?'}${query}`;

// The list

const entries = service.operations.map(({ name, documentation }, index) => {
  const item = element('li', { id: `operation-${index}`, role: 'option' }, name, element('small', {}, documentation));
  const entry = { name, item, key: name.toLowerCase(), text: `${name} ${documentation}`.toLowerCase() };
  item.addEventListener('click', () => choose(entry));
  return entry;
});
let listed = entries;
let chosen;

/** Lists what has every word: in its name, the shortest first, and then in its documentation. */
function filter() {
  const words = $('filter').value.toLowerCase().match(/\S+/g) ?? [];
  const hasAll = (text) => words.every((word) => text.includes(word));
  const rank = ({ key }) => (hasAll(key) ? key.length : Number.MAX_SAFE_INTEGER);
  listed = entries.filter(({ text }) => hasAll(text));
  if (words.length > 0) listed.sort((a, b) => rank(a) - rank(b));
  $('operations').replaceChildren(...listed.map(({ item }) => item));
  const all = counted(entries.length, 'operation');
  $('count').textContent = words.length > 0 ? `${listed.length.toLocaleString('en')} of ${all}` : all;
}

function choose(entry) {
  if (!entry) return;
  if (chosen) chosen.item.ariaSelected = 'false';
  entry.item.ariaSelected = 'true';
  entry.item.scrollIntoView({ block: 'nearest' });
  for (const id of ['filter', 'operations']) $(id).setAttribute('aria-activedescendant', entry.item.id);
  if (entry === chosen && draft) return;
  chosen = entry;
  opened = open();
}

async function onListKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  const ends = event.target === $('operations') ? { Home: -Infinity, End: Infinity } : {};
  const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10, ...ends }[event.key];
  if (step) {
    event.preventDefault();
    choose(listed[Math.max(0, Math.min(listed.length - 1, listed.indexOf(chosen) + step))]);
  } else if (event.key === 'Enter' && listed.includes(chosen)) {
    event.preventDefault();
    await opened;
    if (document.activeElement === event.target) $('envelope').focus();
  }
}

const linked = () => entries.find(({ name }) => `#${encodeURIComponent(name)}` === location.hash);

// The operation

/** What was edited and answered for each sample, so that a look at another operation loses nothing. */
const drafts = new Map();
/** The one on show; none while another is being fetched. */
let draft;
let opening;
let opened;

async function open() {
  opening?.abort();
  const { signal } = (opening = new AbortController());
  const { name, binding = 0 } = chosen;
  const address = location.origin + location.pathname;
  const query = String(new URLSearchParams({ operation: name, binding, form: $('form').value, address }));
  draft = undefined;
  $('main').ariaBusy = 'true';
  $('headers').readOnly = $('envelope').readOnly = true;
  try {
    if (!drafts.has(query)) {
      const response = await fetch(withQuery(query), { headers: { accept: 'application/json' }, signal });
      if (!response.ok) throw new Error(`the server answered ${response.status}`);
      const view = await response.json();
      drafts.set(query, { view, ...sampleOf(view) });
    }
    if (signal.aborted) return;
    draft = drafts.get(query);
    carryInto(draft);
    showOperation(draft.view);
  } catch (error) {
    if (signal.aborted) return;
    showOperation({ problem: `Cannot load this operation: ${error.message}. Reload the page.` });
  }
  $('main').ariaBusy = 'false';
  history.replaceState(null, '', `#${encodeURIComponent(name)}`);
}

function sampleOf({ request: { headers, xml } = { headers: { 'content-type': 'text/xml' }, xml: '' } }) {
  return { headers: headerLines(Object.entries(headers)), envelope: xml.trimEnd() };
}

const headerLines = (headers) => [...headers].map(([name, value]) => `${name}: ${value}`).join('\n');

function showOperation({ facts = [], documentation = '', problem = '', bindings, sections }) {
  $('name').textContent = chosen.name;
  $('facts').textContent = facts.join(' · ');
  $('documentation').textContent = documentation;
  $('problem').textContent = problem;
  $('panes').hidden = !draft;
  if (!draft) return;
  $('binding').replaceChildren(...bindings.map((label) => element('option', {}, label)));
  $('binding').selectedIndex = chosen.binding ?? 0;
  $('shapes').replaceChildren(
    ...sections.flatMap(({ title, lines }) => [
      element('h3', { className: 'title' }, title),
      element('div', { className: 'shape' }, ...folded(lines, lines.length <= MOST_LINES_UNFOLDED)),
    ]),
  );
  showRequest();
  showAnswer();
}

/** A shape's lines, each of which folds the deeper ones after it. What is folded is made when it is first opened. */
function folded(lines, open) {
  const depthOf = (line) => line.search(/\S/);
  const starts = lines.flatMap((line, index) => (depthOf(line) === depthOf(lines[0]) ? index : []));
  return starts.map((start, position) => {
    const [first, ...inner] = lines.slice(start, starts[position + 1]);
    const line = element(inner.length > 0 ? 'summary' : 'span', { className: 'line' }, `${first.trim()}\n`);
    if (inner.length === 0) return line;
    const details = element('details', { open }, line);
    const fill = () => details.append(element('div', {}, ...folded(inner, open)));
    if (open) fill();
    else details.addEventListener('toggle', fill, { once: true });
    return details;
  });
}

function showRequest() {
  hideCurl();
  for (const id of ['headers', 'envelope']) {
    Object.assign($(id), { value: draft[id], readOnly: false }).setSelectionRange(0, 0);
    $(id).rows = Math.min(16, draft[id].split('\n').length + 1);
  }
}

// What carries over

/** The user's own HTTP header lines, and SOAP header blocks by their names. They are kept in memory only. */
const carried = { lines: [], blocks: new Map() };

/** These differ for each operation and port. */
const isOfOperation = (line) => /^\s*(content-type|soapaction)\s*:/i.test(line);
const linesOf = (text) => text.split('\n').filter((line) => line.trim());
const declarationsOf = (tag) =>
  [...tag.matchAll(/\sxmlns(?::([^\s=]+))?\s*=\s*(["'])(.*?)\2/g)].map(([, prefix = '', , uri]) => [prefix, uri]);

/** Where an envelope's Header, its blocks and its Body stand in the text, with the prefixes declared around them. */
function partsOf(envelope) {
  const parts = { blocks: [], scope: new Map() };
  let [depth, block] = [0, undefined];
  for (const { 0: text, index } of envelope.matchAll(TOKEN)) {
    const [, slash, prefix = '', name] = /^<(\/?)(?:([^\s:/>!?]+):)?([^\s:/>!?]+)[^]*>$/.exec(text) ?? [];
    if (!name) continue;
    if (!slash && depth === 1 && name === 'Body') return { ...parts, prefix, body: index };
    if (!slash && depth < 2) for (const entry of declarationsOf(text)) parts.scope.set(...entry);
    if (!slash && depth === 2) {
      const namespace = new Map([...parts.scope, ...declarationsOf(text)]).get(prefix) ?? '';
      block = { key: `{${namespace}}${name}`, start: index, tag: text };
    }
    depth += slash ? -1 : Number(!text.endsWith('/>'));
    if (depth === 2 && block) {
      const end = index + text.length;
      parts.blocks.push({ ...block, end, xml: envelope.slice(block.start, end) });
      block = undefined;
    }
    if (depth === 1 && name === 'Header') parts.header = { start: index, tag: text };
  }
  return undefined;
}

/** Notes the headers that the user added or changed. */
function carryFrom(own) {
  carried.lines = linesOf(own.headers).filter((line) => !isOfOperation(line));
  const [edited, sample] = [partsOf(own.envelope), partsOf(sampleOf(own.view).envelope)];
  // Half-typed XML says nothing yet.
  if (!edited || !sample) return;
  for (const key of own.carriedKeys) carried.blocks.delete(key);
  own.carriedKeys = [];
  for (const block of edited.blocks) {
    const original = sample.blocks.find(({ key }) => key === block.key);
    // WS-Addressing's headers are about one message.
    if (original?.xml === block.xml || /^\{[^}]*\/addressing\}/.test(block.key)) continue;
    carried.blocks.set(block.key, { ...block, scope: edited.scope, declared: original !== undefined });
    own.carriedKeys.push(block.key);
  }
}

/** A block's XML for another envelope, with the declarations that it would lose there. */
function moved({ xml, tag, scope }, target) {
  const own = new Map(declarationsOf(tag));
  const declarations = [...scope].flatMap(([prefix, uri]) => {
    if (own.has(prefix) || target.scope.get(prefix) === uri || (prefix && !xml.includes(`${prefix}:`))) return [];
    // The envelope's own namespace, as on mustUnderstand, follows the SOAP version.
    const now = /\/soap[/-]envelope\/?$/.test(uri) ? target.scope.get(target.prefix) : uri;
    return target.scope.get(prefix) === now ? [] : ` xmlns${prefix && ':'}${prefix}="${now.replaceAll('"', '&quot;')}"`;
  });
  return xml.replace(/^<[^\s/>]+/, (start) => start + declarations.join(''));
}

/** The envelope with this block in place of the one of its name, or added. With no block, that one is removed. */
function withBlock(envelope, key, block) {
  const parts = partsOf(envelope);
  const spliced = (start, end, text) => envelope.slice(0, start) + text + envelope.slice(end);
  const old = parts.blocks.find((other) => other.key === key);
  if (!block) return old ? envelope.slice(0, old.start).trimEnd() + envelope.slice(old.end) : envelope;
  const xml = moved(block, parts);
  if (old) return spliced(old.start, old.end, xml);
  const { header, body, prefix } = parts;
  if (header?.tag.startsWith('</')) return spliced(header.start, header.start, `  ${xml}\n  `);
  const name = `${prefix && `${prefix}:`}Header`;
  const start = header?.tag.replace(/\/>$/, '>') ?? `<${name}>`;
  return spliced(header?.start ?? body, body, `${start}\n    ${xml}\n  </${name}>\n  `);
}

/** A SOAP header that the contract declares goes only to the operations that declare it. */
function carryInto(own) {
  own.headers = [...linesOf(own.headers).filter(isOfOperation), ...carried.lines].join('\n');
  const sample = partsOf(sampleOf(own.view).envelope);
  const before = own.carriedKeys ?? [];
  own.carriedKeys = [];
  if (!sample || !partsOf(own.envelope)) return;
  for (const key of new Set([...before, ...carried.blocks.keys()])) {
    const original = sample.blocks.find((other) => other.key === key);
    const block = carried.blocks.get(key);
    const wanted = block && (original || !block.declared);
    own.envelope = withBlock(own.envelope, key, wanted ? block : original && { ...original, scope: sample.scope });
    if (wanted) own.carriedKeys.push(key);
  }
}

// The call

function requestOf({ headers, envelope }, signal) {
  const request = new Request(endpoint, { method: 'POST', body: new Blob([envelope]), signal });
  for (const line of headers.split('\n').filter((text) => text.trim())) {
    const [, name, value] = /^\s*([\w!#$%&'*+.^`|~-]+):([\t -\xff]*)$/.exec(line) ?? [];
    if (!name) throw new Error(`"${line}" is no header. Write "name: value", in Latin-1.`);
    request.headers.append(name, value);
    // A browser drops Cookie, Host and their like without a word.
    if (!request.headers.has(name)) throw new Error(`A browser does not let a page set "${name}".`);
  }
  const authorization = authorizationOf();
  if (authorization && request.headers.has('authorization')) {
    throw new Error('Give credentials or an "authorization" header, not both.');
  }
  if (authorization) request.headers.set('authorization', authorization);
  return request;
}

function authorizationOf() {
  const [username, password, token] = ['username', 'password', 'token'].map((id) => $(id).value);
  if (token && (username || password)) throw new Error('Give a user name and a password or a token, not both.');
  if (token) return `Bearer ${token.trim()}`;
  if (!username && !password) return undefined;
  if (username.includes(':')) throw new Error('HTTP Basic cannot send a user name that has a colon.');
  return `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(`${username}:${password}`)))}`;
}

/** The request as a command for a POSIX shell. */
function curlOf(own) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  // To curl, "name:" means that the header is to be left out.
  const headers = [...requestOf(own).headers].map(([name, value]) => (value ? `${name}: ${value}` : `${name};`));
  const options = [...headers.map((line) => `--header ${quoted(line)}`), `--data-raw ${quoted(own.envelope)}`];
  return [`curl --globoff ${quoted(endpoint)}`, ...options].join(' \\\n  ');
}

async function copyCurl() {
  if (!draft) return;
  hideCurl();
  let command;
  try {
    command = curlOf(draft);
    await navigator.clipboard.writeText(command);
    $('copied').textContent = 'Copied';
  } catch (error) {
    // A page that came by plain HTTP from another machine has no clipboard.
    $('copied').textContent = command ? 'Press Ctrl+C to copy' : `Not copied: ${error.message}`;
    Object.assign($('curl'), { textContent: command ?? '', hidden: !command });
    if (command) getSelection().selectAllChildren($('curl'));
  }
}

function hideCurl() {
  $('copied').textContent = '';
  Object.assign($('curl'), { textContent: '', hidden: true });
}

async function send() {
  const own = draft;
  if (!own || own.sending) return;
  URL.revokeObjectURL(own.answer?.file);
  Object.assign(own, { sending: new AbortController(), answer: undefined, status: { text: 'Waiting…' } });
  showAnswer();
  let began;
  try {
    const request = requestOf(own, own.sending.signal);
    began = performance.now();
    const response = await fetch(request);
    const bytes = await response.arrayBuffer();
    const time = `${Math.round(performance.now() - began).toLocaleString('en')} ms`;
    const text = `${response.status} ${response.statusText} · ${time} · ${counted(bytes.byteLength, 'byte')}`;
    own.status = { text, kind: response.ok ? 'good' : 'bad' };
    own.answer = answerOf(response.headers, bytes);
  } catch (error) {
    const cause = own.sending.signal.aborted ? 'Cancelled' : `No answer (${error.message})`;
    const text = began === undefined ? `Not sent: ${error.message}` : `${cause}. The request may have arrived.`;
    own.status = { text, kind: 'bad' };
  }
  own.sending = undefined;
  if (own !== draft) return;
  showAnswer();
  $('status').scrollIntoView({ block: 'nearest' });
}

function answerOf(headers, bytes) {
  const type = headers.get('content-type') ?? '';
  const xml = /^[^;]*[/+]xml\s*(;|$)/i.test(type);
  let decoder;
  try {
    decoder = new TextDecoder(/;\s*charset="?([\w-]+)/i.exec(type)?.[1]);
  } catch {
    decoder = new TextDecoder();
  }
  const cut = bytes.byteLength > LONGEST_SHOWN;
  return {
    xml,
    headers: headerLines(headers),
    text: decoder.decode(bytes.slice(0, LONGEST_SHOWN)),
    note: cut ? `\n\n… and ${counted(bytes.byteLength - LONGEST_SHOWN, 'byte')} more. Save has them all.` : '',
    // With this type a browser saves it, and never opens it as a document of this origin.
    file: URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' })),
  };
}

function showAnswer() {
  const { sending, status, answer } = draft;
  $('send').textContent = sending ? 'Cancel' : 'Send';
  Object.assign($('status'), { textContent: status?.text ?? '', className: status?.kind ?? '' });
  $('result').hidden = !answer;
  if (!answer) return;
  const { xml, headers, text, note, file } = answer;
  Object.assign($('save'), { href: file, download: `${chosen.name}.${xml ? 'xml' : 'bin'}` });
  const plain = $('raw').checked ? `${headers}\n\n${text}` : text || '(empty)';
  $('answer').replaceChildren(xml && text && !$('raw').checked ? laidOut(text) : plain, note);
}

const TOKEN = /<!\[CDATA\[[^]*?\]\]>|<!--[^]*?-->|<(?:"[^"<]*"|'[^'<]*'|[^"'<>])*>|<?[^<]+|</g;

/** XML as its own characters, with line breaks added only inside elements that hold no text. */
function laidOut(xml) {
  const ancestors = [{}];
  const tokens = xml.match(TOKEN).map((text) => {
    const tag = /^<(?!!\[)[^]*>$/.test(text);
    const closes = tag && text[1] === '/' && ancestors.length > 1;
    const parent = closes ? ancestors.pop() : ancestors.at(-1);
    const token = { text, tag, parent, depth: ancestors.length - 1 };
    if (!tag) parent.hasText ||= ancestors.length > 1;
    else if (!closes) parent.hasTags = true;
    if (tag && /^<[^/?!]/.test(text) && !text.endsWith('/>')) ancestors.push({ parent });
    return token;
  });
  const fragment = new DocumentFragment();
  for (const { text, tag, parent, depth } of tokens) {
    parent.hasText ||= parent.parent?.hasText;
    const breaks = tag && parent.hasTags && !parent.hasText && fragment.hasChildNodes();
    if (breaks) fragment.append(`\n${'  '.repeat(Math.min(depth, 40))}`);
    if (tag || depth > 0 || text.trim()) fragment.append(tag ? element('span', { className: 'tag' }, text) : text);
  }
  return fragment;
}

// The wiring

const EDITORS = 'textarea, #credentials input';

$('filter').addEventListener('input', () => {
  filter();
  choose($('filter').value ? listed[0] : chosen);
});
for (const id of ['filter', 'operations']) $(id).addEventListener('keydown', onListKey);
for (const id of ['headers', 'envelope']) {
  $(id).addEventListener('input', () => {
    draft[id] = $(id).value;
    carryFrom(draft);
    hideCurl();
  });
}
$('credentials').addEventListener('input', () => {
  $('signed-in').textContent = ['username', 'password', 'token'].some((id) => $(id).value) ? 'are sent' : '';
  hideCurl();
});
$('copy').addEventListener('click', copyCurl);
$('binding').addEventListener('change', () => {
  chosen.binding = $('binding').selectedIndex;
  opened = open();
});
$('form').addEventListener('change', () => (opened = open()));
$('reset').addEventListener('click', () => {
  if (!draft) return;
  carryInto(Object.assign(draft, sampleOf(draft.view)));
  showRequest();
});
// The second click of a double click would cancel what the first has sent.
$('send').addEventListener('click', ({ detail }) => detail < 2 && (draft?.sending ? draft.sending.abort() : send()));
$('raw').addEventListener('change', () => draft && showAnswer());
addEventListener('hashchange', () => choose(linked()));
addEventListener('keydown', (event) => {
  const command = event.ctrlKey || event.metaKey;
  if (event.key === 'Enter' && command) {
    event.preventDefault();
    if (!event.repeat) send();
  } else if (event.key === 'Escape' || (event.key === '/' && !command && !event.target.matches(EDITORS))) {
    // No operation's name has a slash, so in the filter too the key only selects what is there.
    if (event.isComposing || (event.key === 'Escape' && event.target === $('filter'))) return;
    event.preventDefault();
    $('filter').focus();
    $('filter').select();
  }
});

document.title = $('service').textContent = service.name || document.title;
$('about').textContent = service.documentation ?? '';
$('wsdl').href = withQuery('wsdl');
filter();
choose(linked() ?? listed[0]);
