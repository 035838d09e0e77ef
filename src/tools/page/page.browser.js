// The service page's script. It is inlined, and makes only text nodes: its policy forbids writing HTML.
import { answerOf, laidOut } from './answer.browser.js';
import { carryFrom, carryInto } from './carry.browser.js';
import { $, counted, element, endpoint, headerLines } from './dom.browser.js';
import { curlOf, requestOf } from './request.browser.js';

const service = JSON.parse($('data').textContent);
/** A longer shape starts folded. */
const MOST_LINES_UNFOLDED = 60;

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
      drafts.set(query, { view, sample: sampleOf(view), ...sampleOf(view) });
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

// The call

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
  carryInto(Object.assign(draft, draft.sample));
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
