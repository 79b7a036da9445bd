// The screens before a project: signing in, and the list of projects.
import {element, table} from '../../report/page/dom.js';
import {about, call, token} from './api.js';
import {EXAMPLES, openExample} from './examples.js';
import {button, field, form, inLocalTime, section} from './forms.js';

/** @typedef {{session: string, name?: string, problem: string, opened: string, owner?: string, access: string, job?: string, approved?: string}} Listed */

/** @type {Record<string, string>} */
const PROBLEMS = {'r-domination': 'Towers', steiner: 'Fibre', backhaul: 'Towers and backhaul'};

/** @param {() => void} enter @returns {HTMLElement} */
export function signInScreen(enter) {
  const input = element('input', {id: 'token', type: 'password', required: true, autocomplete: 'current-password'});
  const signIn = async () => {
    token.set(input.value.trim());
    await about();
    enter();
  };
  return element('div', {className: 'sheet narrow stack'}, element('h1', {}, 'Sign in'),
                 element('p', {}, 'On your own machine, use the link that rollout web printed. In a team, ask whoever runs the server for a token.'),
                 form('sign-in', [element('input', {hidden: true, autocomplete: 'username', value: 'token'}), field('Your token', input)], 'Sign in', signIn));
}

/** @param {Listed[]} sessions @returns {HTMLElement} */
function projectTable(sessions) {
  return table(['Project', 'Plans', 'State', 'Owner', 'Opened'], sessions.toReversed().map(({session, name, problem, opened, owner, access, job, approved}) => [
    element('a', {href: `#/${session}/${job ? 'plan' : 'data'}`}, name ?? session), PROBLEMS[problem] ?? problem, approved ? 'Approved' : job ? 'Planned' : 'No plan yet',
    access === 'owner' ? 'You' : `${owner}, who lets you ${access}`, inLocalTime(opened)]), 'projects');
}

/** @returns {Promise<HTMLElement>} */
export async function homeScreen() {
  /** @type {{sessions: Listed[]}} */
  const {sessions} = await call('session.list');
  const cards = EXAMPLES.map((example, i) => {
    const card = button(`example-${i}`, '', async () => location.hash = `#/${await openExample(example)}/data`, 'tile');
    card.append(element('b', {}, example.name), element('span', {}, example.words));
    return card;
  });
  return element('div', {className: 'sheet stack'},
                 element('div', {className: 'row spread'}, element('h1', {}, 'Your projects'), element('a', {id: 'new', href: '#/new', className: 'primary'}, 'Start from your files')),
                 sessions.length > 0 ? element('div', {className: 'wide'}, projectTable(sessions))
                   : element('p', {}, 'There is none yet. Rollout tells you what to build in which year, and proves how good the plan is. Bring a table of the places to serve, or try an example.'),
                 section('Start from an example', element('div', {className: 'tiles'}, ...cards)));
}
