// Deciding together: the plans, the closed years, who may see the project, and its history.
import {choice, element, refill, table} from '../../report/page/dom.js';
import {inFull, inShort, signed} from '../../report/page/words.js';
import {Failure, call, upload} from './api.js';
import {button, dialog, field, form, inLocalTime, messageOf, row, section, textInput} from './forms.js';
import {changeTable} from './project.js';
import {showLatest} from './tab.js';

/** @typedef {import('./project.js').Project} Project */

const MOST_CHANGES_SHOWN = 200, MOST_DEVIATIONS_SHOWN = 20;

/** @param {Project} project @returns {HTMLElement} */
function planTable(project) {
  return project.jobs.length === 0 ? element('p', {}, 'There is no plan yet.') : table(['Plan', 'Value', ''], project.jobs.toReversed().map(job => [
    element('span', {}, element('a', {href: `#/${project.id}/plan/${job.job}`}, job.job), ` ${inLocalTime(job.time)}${job.user ? `, ${job.user}` : ''}${job.stale ? ', out of date' : ''}`),
    job.value === undefined ? job.status ?? job.state : inShort(job.value),
    job.approved ? element('b', {className: 'badge'}, 'Approved')
      : project.canWrite && job.value !== undefined && button(`approve-${job.job}`, 'Approve', () => project.call('plan.approve', {job: job.job}), 'link')]), 'plans');
}

/** @param {Project} project @param {number} year @returns {Promise<boolean>} */
function closeYear(project, year) {
  const picker = element('input', {id: 'as-built', type: 'file'}), {revision, approved} = project.summary;
  return dialog(`Close ${year}`, [
    element('p', {}, `What plan ${approved} builds up to ${year} becomes fact. Its cost is sunk, its running costs go on, and nothing more is built in that year.`),
    field('What went differently, if anything: a table of id or name, with year, cost or built', picker)], 'Close the year', async () => {
    const files = await Promise.all([...picker.files ?? []].map(upload));
    await project.refresh();
    if (project.summary.approved !== approved)
      throw new Failure('conflict', `Plan ${project.summary.approved} has been approved meanwhile. Look at it first.`);
    await project.change('close-year', [String(year)], () => /** @type {import('./api.js').Options} */ (files.length > 0 ? {'as-built': files} : {}), revision);
  });
}

/** @param {import('./project.js').Deviation} deviation @returns {string} */
const deviationInWords = ({id, name, planned_year: planned, planned_cost: price = 0, year, cost = 0}) =>
  `${name ?? id}: ${planned ? `planned for ${planned} at ${inFull(price)}` : 'not planned'}, and ${year ? `built in ${year} for ${inFull(cost)}` : 'not built'}.`;

/** @param {Project} project @returns {import('../../report/page/dom.js').Child[]} */
function closedYears(project) {
  const closed = project.kept.closed ?? [], last = closed.at(-1), [next] = project.openYears, deviations = closed.flatMap(year => year.differences);
  const unlisted = closed.reduce((sum, year) => sum + year.difference_count, 0) - Math.min(deviations.length, MOST_DEVIATIONS_SHOWN);
  return [
    last ? table(['Year', 'Planned', 'Actual', 'Difference'], closed.map(own => [String(own.year), inFull(own.planned_cost), inFull(own.cost), signed(own.cost - own.planned_cost, inFull)]), 'actuals')
      : element('p', {}, project.summary.approved ? 'No year is closed.' : 'Once a plan is approved, its years can be closed as they are built.'),
    ...deviations.slice(0, MOST_DEVIATIONS_SHOWN).map(deviation => element('p', {}, deviationInWords(deviation))), unlisted > 0 && element('p', {}, `And ${inFull(unlisted)} more.`),
    project.canWrite && row(project.summary.approved && next !== undefined && button('close-year', `Close ${next}…`, () => closeYear(project, next)),
                            last && button('reopen-year', `Reopen ${last.year}`, () => project.change('reopen-year', [String(last.year)], () => ({}))))];
}

/** @param {Project} project @returns {HTMLElement} */
function shareForm(project) {
  const user = Object.assign(textInput('colleague', 'their name'), {required: true}), access = choice('access', [['read', 'Look'], ['write', 'Look and change']]);
  return form('share', [element('div', {className: 'fields'}, field('Colleague', user), field('May', access))], 'Share', async () => {
    await project.call('session.share', {user: user.value.trim(), access: access.value});
    user.value = '';
  });
}

/** @param {Project} project @returns {Promise<boolean>} */
function deleteProject(project) {
  return dialog(`Delete ${project.name}?`, [element('p', {}, 'Its files, plans and history go with it, for you and for all whom you share it with. This cannot be undone.')], 'Delete', async () => {
    await call('session.close', {session: project.id});
    location.hash = '#/';
  });
}

/** @param {import('./tab.js').Context} context @returns {import('./tab.js').Tab} */
export function teamTab(context) {
  const {project} = context, isOwner = project.summary.access === 'owner', [plans, years, shares, history] = [1, 2, 3, 4].map(() => element('div', {className: 'stack'}));
  const update = async () => {
    refill(plans, planTable(project));
    refill(years, ...closedYears(project));
    refill(shares, ...!isOwner ? [element('p', {}, `${project.summary.owner} owns it, and lets you ${project.summary.access}.`)] : (project.summary.shares ?? []).map(({user, access}) =>
      element('div', {className: 'row spread share'}, `${user} may ${access === 'read' ? 'look' : 'look and change'}`,
              button(`unshare-${user}`, 'End that', () => project.call('session.share', {user, access: 'none'}), 'link'))));
    showLatest(context);
    refill(history, await project.history(Math.max(0, project.summary.revision - MOST_CHANGES_SHOWN)).then(changes => changeTable(changes, 'history'), messageOf));
  };
  return {update, node: element('div', {className: 'stack'}, section('Plans', plans), section('Closed years', years), section('Sharing', shares, isOwner && shareForm(project)),
                                section('History', history), isOwner && row(button('delete', 'Delete the project…', () => deleteProject(project), 'link danger')))};
}
