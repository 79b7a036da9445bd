// Picks the screen by the address: #/ is the projects, #/new a new one, and #/SESSION/TAB one of them.
import {prepareForPrint} from '../../report/page/atlas.js';
import {element, refill} from '../../report/page/dom.js';
import {Failure, about, connection, token} from './api.js';
import {button, messageOf} from './forms.js';
import {homeScreen, signInScreen} from './home.js';
import {Project} from './project.js';
import {ProjectScreen} from './project_screen.js';
import {startScreen} from './start.js';

const RETRY_MILLISECONDS = 2000;
const [screen, where, who, lost] = ['screen', 'where', 'who', 'lost'].map(id => /** @type {HTMLElement} */ (document.getElementById(id)));

/** @type {?ProjectScreen} */
let current = null;
let visits = 0;

/** @param {HTMLElement} node @param {string} title @param {?ProjectScreen} project */
function present(node, title, project = null) {
  current?.close();
  current = project;
  refill(screen, node);
  refill(where, project && title);
  document.title = title ? `${title} – Rollout` : 'Rollout';
}

function signOut() {
  token.forget();
  refill(who);
  if (!document.getElementById('sign-in'))
    present(signInScreen(route), 'Sign in');
}

/** @param {string} session @param {string[]} words @param {() => boolean} isWanted still */
async function enter(session, words, isWanted) {
  const {user, is_alone: isAlone} = await about();
  const project = session && session !== 'new' ? await Project.load(session) : null, home = session ? null : await homeScreen();
  if (!isWanted())
    return;
  refill(who, !isAlone && user && `${user} `, !isAlone && button('sign-out', 'Sign out', signOut, 'link'));
  if (!project)
    return present(home ?? startScreen(), home ? '' : 'A new project');
  const own = new ProjectScreen(project, user, () => route(true));
  present(own.node, project.name, own);
  own.open(words);
}

/** @param {boolean} isAnew even if the project is on the screen */
async function route(isAnew = false) {
  const given = /^#token=(.*)/.exec(location.hash), visit = ++visits;
  if (given) {
    token.set(given[1]);
    history.replaceState(null, '', '#/');
  }
  const [session = '', ...words] = location.hash.split('/').slice(1);
  if (!token.get())
    return signOut();
  if (current?.project.id === session && !isAnew)
    return current.open(words);
  try {
    await enter(session, words, () => visit === visits);
  } catch (error) {
    const kind = error instanceof Failure ? error.kind : '';
    if (visit !== visits || kind === 'unauthorized')
      return;
    if (kind === 'lost')
      setTimeout(() => visit === visits && route(), RETRY_MILLISECONDS);
    else
      present(element('div', {className: 'sheet narrow stack'}, element('h1', {}, 'This project cannot be opened'),
                      element('p', {}, kind === 'not_found' ? 'It has been deleted, or is not shared with you.' : messageOf(error)), element('a', {href: '#/'}, 'Back to your projects')), '');
  }
}

connection.addEventListener('lost', () => lost.hidden = false);
connection.addEventListener('found', () => {
  const wasLost = !lost.hidden;
  lost.hidden = true;
  if (wasLost)
    current?.tab?.update();
});
connection.addEventListener('unauthorized', signOut);
addEventListener('hashchange', () => route());
// A file that misses the place for it must not replace the page.
addEventListener('dragover', event => event.preventDefault());
addEventListener('drop', event => event.target instanceof HTMLInputElement || event.preventDefault());
prepareForPrint(() => current?.board.atlas ? {atlas: current.board.atlas, aside: current.aside} : null);
route();
