// Talking to the workspace's server.

/** @typedef {Record<string, string[]>} Options by the names that the command line has, without the dashes */

/** The server's refusal. Its kind is the protocol's, or "lost" without a connection. */
export class Failure extends Error {
  /** @param {string} kind @param {string} message @param {string[]} notes what the command said before */
  constructor(kind, message, notes = []) {
    super(message);
    this.kind = kind;
    this.notes = notes;
  }
}

/** The server's, once it is known. Pages of another version are not read. */
let version = '';

/** Says "lost", "found" and "unauthorized". */
export const connection = new EventTarget();

const TOKEN_KEY = 'rollout-token', SHELF = 'rollout-pages', MOST_REMEMBERED = 6;
// The folder that this tab has on the server.
const desk = `api/desks/${[...crypto.getRandomValues(new Uint8Array(8))].map(byte => byte.toString(16).padStart(2, '0')).join('')}`;
let outputs = 0;

export const token = {
  get: () => localStorage.getItem(TOKEN_KEY),
  set: (/** @type {string} */ text) => localStorage.setItem(TOKEN_KEY, text),
  forget: () => {
    localStorage.removeItem(TOKEN_KEY);
    caches.delete(SHELF).catch(() => {});
  },
};

/** @param {string} method @param {string} path @param {BodyInit} [body] @returns {Promise<Blob>} */
async function send(method, path, body) {
  const lost = new Failure('lost', 'The connection is lost. If this was a change, the history shows whether it arrived.');
  let response, content;
  try {
    response = await fetch(path, {method, body, headers: {Authorization: `Bearer ${encodeURI(token.get() ?? '')}`}});
    content = await response.blob();
  } catch {
    connection.dispatchEvent(new Event('lost'));
    throw lost;
  }
  const isAway = response.status > 500;
  connection.dispatchEvent(new Event(isAway ? 'lost' : response.status === 401 ? 'unauthorized' : 'found'));
  if (response.ok)
    return content;
  const {error} = isAway ? {error: lost} : JSON.parse(await content.text());
  throw new Failure(error.kind, error.message);
}

/** @param {string} path @param {object} request @returns {Promise<any>} */
async function ask(path, request) {
  const {result, error} = JSON.parse(await (await send('POST', path, JSON.stringify(request))).text());
  if (error)
    throw new Failure(error.kind, error.message);
  return result;
}

/** @returns {Promise<{user: string, version: string, is_alone: boolean, max_upload: number}>} */
export const about = () => ask('api/about', {}).then(facts => {
  version = facts.version;
  return facts;
});

/** A method of the protocol. @param {string} method @param {object} params @returns {Promise<any>} */
export const call = (method, params = {}) => ask('api/call', {method, params});

/** Runs `rollout` on this tab's files. @param {string} command @param {string[]} operands @param {Options} options @returns {Promise<{notes: string[], output: string[]}>} */
export async function run(command, operands, options = {}) {
  const {status, notes, output} = await ask(desk, {command, operands, options});
  if (status === 1 || status === 2 || status > 4)
    throw new Failure(status === 2 ? 'invalid_input' : 'internal', (notes.pop() ?? `It ended with the status ${status}.`).replace(/^rollout: /, ''), notes);
  return {notes, output};
}

/** @param {string} name @returns {string} as the server takes it */
export const nameOnDesk = name => name.replace(/[/\\#:\p{Cc}]|^[.-]/gu, '_');

/** @param {File} file @returns {Promise<string>} its name there */
export async function upload(file) {
  const limit = (await about()).max_upload;
  if (file.size > limit)
    throw new Failure('too_large', `${file.name} is larger than this workspace's limit of ${limit / 1e6} MB.`);
  const {error} = JSON.parse(await (await send('PUT', `${desk}/${encodeURIComponent(nameOnDesk(file.name))}`, file)).text());
  if (error)
    throw new Failure(error.kind, error.message);
  return nameOnDesk(file.name);
}

/** @param {...string} names */
export function discard(...names) {
  names.forEach(name => send('DELETE', `${desk}/${encodeURIComponent(name)}`).catch(() => {}));
}

/** @param {string} ending @returns {string} one that no upload is likely to have */
export const outputName = ending => `~output-${++outputs}.${ending}`;

/** @param {string} command @param {string[]} operands @param {string} ending @param {Options} options @param {string} option @returns {Promise<Blob>} the file that it writes */
export async function produce(command, operands, ending, options = {}, option = 'output') {
  const name = outputName(ending), {notes, output} = await run(command, operands, {...options, [option]: [name]});
  if (!notes.includes(`Wrote ${name}.`))
    throw new Failure('not_found', [...output, ...notes].join(' '));
  const content = await send('GET', `${desk}/${name}`);
  discard(name);
  return content;
}

/** The last few are kept in the browser, where it has the room. @param {string} key of a file that never changes @param {() => Promise<Blob>} make @returns {Promise<Blob>} */
export async function remembered(key, make) {
  const shelf = await caches.open(SHELF).catch(() => null), name = `kept/${version}/${encodeURIComponent(key)}`, known = await shelf?.match(name);
  if (known)
    return known.blob();
  const content = await make();
  shelf?.put(name, new Response(content)).then(() => shelf.keys()).then(all => all.slice(0, -MOST_REMEMBERED).forEach(old => shelf.delete(old))).catch(() => {});
  return content;
}

/** @param {string} command @param {string[]} operands @param {Options} options @returns {Promise<import('../../report/page/atlas.js').PageData>} */
export const pageData = async (command, operands, options = {}) => dataIn(await produce(command, operands, 'html', options));

/** @param {Blob} file a page that a command has written @returns {Promise<import('../../report/page/atlas.js').PageData>} */
export async function dataIn(file) {
  const page = await file.text(), opening = '<script type="application/json" id="plan">';
  const first = page.indexOf(opening) + opening.length;
  if (first < opening.length)
    throw new Failure('not_found', 'There is no plan to show.');
  const data = JSON.parse(page.slice(first, page.indexOf('<', first)));
  // The workspace fetches nothing from elsewhere.
  data[0].tiles = '';
  return data;
}

/** @param {string} name @returns {Promise<File>} */
export const exampleFile = async name => new File([await send('GET', `examples/${name}`)], name);
