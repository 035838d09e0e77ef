// The service page's script. It is inlined, and makes only text nodes: its policy forbids writing HTML.
const $ = (id) => document.getElementById(id);
const service = JSON.parse($('data').textContent);
/** Without the fragment, and without any credentials, which fetch refuses. */
const endpoint = location.origin + location.pathname + location.search;
/** More text than this makes a browser crawl. */
const LONGEST_SHOWN = 200_000;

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
      element('pre', {}, ...lines.map(hanging)),
    ]),
  );
  showRequest();
  showAnswer();
}

/** A line that wraps further in than it starts, so that the nesting stays plain. */
function hanging(line) {
  const node = element('span', {}, `${line}\n`);
  node.style.setProperty('--hang', `${Math.min(line.search(/\S/) + 4, 20)}ch`);
  return node;
}

function showRequest() {
  for (const id of ['headers', 'envelope']) {
    Object.assign($(id), { value: draft[id], readOnly: false }).setSelectionRange(0, 0);
    $(id).rows = Math.min(16, draft[id].split('\n').length + 1);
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
  return request;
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

$('filter').addEventListener('input', () => {
  filter();
  choose($('filter').value ? listed[0] : chosen);
});
for (const id of ['filter', 'operations']) $(id).addEventListener('keydown', onListKey);
for (const id of ['headers', 'envelope']) $(id).addEventListener('input', () => (draft[id] = $(id).value));
$('binding').addEventListener('change', () => {
  chosen.binding = $('binding').selectedIndex;
  opened = open();
});
$('form').addEventListener('change', () => (opened = open()));
$('reset').addEventListener('click', () => draft && Object.assign(draft, sampleOf(draft.view)) && showRequest());
// The second click of a double click would cancel what the first has sent.
$('send').addEventListener('click', ({ detail }) => detail < 2 && (draft?.sending ? draft.sending.abort() : send()));
$('raw').addEventListener('change', () => draft && showAnswer());
addEventListener('hashchange', () => choose(linked()));
addEventListener('keydown', (event) => {
  const command = event.ctrlKey || event.metaKey;
  if (event.key === 'Enter' && command) {
    event.preventDefault();
    if (!event.repeat) send();
  } else if (event.key === 'Escape' || (event.key === '/' && !command && !event.target.matches('textarea, #filter'))) {
    if (event.target === $('filter') || event.isComposing) return;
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
