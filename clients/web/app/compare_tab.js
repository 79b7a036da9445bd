// What-ifs side by side, the difference between two plans, and sweeps.
import {choice, element, refill, table} from '../../report/page/dom.js';
import {inFull, inPercent, inShort, shortMoney, useCurrency} from '../../report/page/words.js';
import {call, discard, outputName, pageData, run} from './api.js';
import {button, dialog, field, form, messageOf, row, section, textInput} from './forms.js';
import {VARIABLE, fieldsOf, labelOf, valuesOf} from './options.js';
import {Project, isRunning} from './project.js';
import {replacing} from './settings.js';
import {showLatest} from './tab.js';

/** @typedef {import('./tab.js').Context} Context */

// A what-if is a copy whose name is its project's, this mark, and its own.
const MARK = ' · ';
const MOST_SIDE_BY_SIDE = 6, PAUSE_MILLISECONDS = 1500;

/** @param {string} name @returns {string} */
const familyOf = name => name.split(MARK)[0];
/** @param {Project} project @returns {string} */
const shortName = ({name}) => name.includes(MARK) ? name.slice(name.indexOf(MARK) + MARK.length) : 'As it is';

/** @param {Project} project @param {string} id @param {(name: string) => boolean} isOffered @returns {{option: HTMLSelectElement, value: HTMLInputElement}} */
function optionFields(project, id, isOffered) {
  const fields = fieldsOf(project.kind).filter(([name]) => isOffered(name)), value = Object.assign(textInput(`${id}-value`), {required: true});
  return {option: choice(`${id}-option`, fields.map(([name, label]) => [name, label]), 'spend'), value};
}

/** @param {Project} project @returns {Promise<boolean>} */
function addWhatIf(project) {
  const {option, value} = optionFields(project, 'what-if', name => !['objective', 'title', 'currency', 'weight-unit'].includes(name)), name = textInput('what-if-name', 'the new value');
  option.onchange = () => value.placeholder = project.options[option.value]?.join('; ') ?? fieldsOf(project.kind).find(([own]) => own === option.value)?.[2] ?? '';
  option.dispatchEvent(new Event('change'));
  const content = [element('p', {}, 'A what-if is a copy of your own. Open it to change more.'), field('Change', option), field('To', value), field('Name', name)];
  return dialog('Try a what-if', content, 'Plan it', async () => {
    const {session} = await call('session.copy', {session: project.id, name: `${familyOf(project.name)}${MARK}${name.value.trim() || `${option.value} ${value.value}`}`});
    try {
      await run('session settings', [session], replacing({[option.value]: valuesOf(option.value, value.value)}, project.options));
      await call('plan.solve', {session});
    } catch (error) {
      await call('session.close', {session});
      throw error;
    }
  });
}

/** @param {Project} member @returns {Promise<string[]>} its value, gap, investment and reach */
async function figuresOfLatest(member) {
  const job = member.jobs.at(-1), state = !job ? 'no plan yet' : isRunning(job) ? 'planning…' : job.value === undefined ? job.status ?? job.state : '';
  if (!job || state)
    return [state, '', '', ''];
  const [heading] = await member.planPage(job), futures = heading.plans?.[0].futures ?? [];
  /** @type {(key: 'total'|'served') => number} */
  const expected = key => futures.reduce((sum, {levels, probability = 1}) => sum + probability * levels[levels.length - 1][key], 0);
  useCurrency(heading.currency ?? '');
  const isMoney = job.objective === 'npv' || job.objective === 'profit';
  return [(isMoney ? shortMoney : inShort)(job.value ?? 0) + (job.stale ? ', out of date' : ''), inPercent(Math.ceil(1000 * (job.gap ?? 0)) / 1000), shortMoney(expected('total')), inFull(expected('served'))];
}

/** @param {Project[]} family @returns {Promise<HTMLElement>} */
async function sideBySide(family) {
  const figures = await Promise.all(family.map(figuresOfLatest)), names = new Set(family.flatMap(member => Object.keys(member.options)));
  const settings = [...names].map(name => [labelOf(name), ...family.map(member => member.options[name]?.join('; ') ?? '–')]).filter(([, ...values]) => new Set(values).size > 1);
  return table(['', ...family.map(member => element('a', {href: `#/${member.id}/plan`}, shortName(member)))],
               [...settings, ...['Value', 'Proven within', 'Investment', 'Served in the end'].map((name, i) => [name, ...figures.map(own => own[i])])], 'what-ifs');
}

/** @param {string[]} words a session and a job, twice @param {Project} project @returns {Promise<import('../../report/page/atlas.js').PageData>} */
async function differencePage([oldSession, oldJob, newSession, newJob], project) {
  const files = [outputName('json'), outputName('json')];
  await Promise.all([run('session show', [oldSession, oldJob], {output: [files[0]]}), run('session show', [newSession, newJob], {output: [files[1]]})]);
  const data = await pageData('diff', files, project.options.currency ? {currency: project.options.currency} : {});
  discard(...files);
  data[0].files = `From plan ${oldJob} to plan ${newJob}`;
  return data;
}

/** @param {Project[]} family @param {Context} context @returns {HTMLElement} */
function differenceForm(family, {words, go}) {
  const plans = family.flatMap(member => member.plans.map(job => /** @type {[string, string]} */ (
    [`${member.id}/${job.job}`, `${family.length > 1 ? `${shortName(member)}, ` : ''}plan ${job.job}${job.approved ? ', approved' : ''}`])));
  if (plans.length < 2)
    return element('p', {}, 'This needs two plans. Replan after a change, or try a what-if.');
  const old = choice('old-plan', plans, words.length > 3 ? `${words[0]}/${words[1]}` : plans[0][0]);
  const fresh = choice('new-plan', plans, words.length > 3 ? `${words[2]}/${words[3]}` : plans[plans.length - 1][0]);
  return form('differ', [element('div', {className: 'fields'}, field('From', old), field('To', fresh))], 'Show the difference', () => go(`compare/${old.value}/${fresh.value}`));
}

/** @param {Context} context @param {HTMLElement} side @returns {HTMLElement} */
function sweepForm({project, board}, side) {
  const {option, value} = optionFields(project, 'sweep', name => VARIABLE.includes(name)), seconds = textInput('sweep-seconds', '', '3');
  value.placeholder = '1M..8M/8, or 1M,2M,5M';
  return form('run-sweep', [field('Vary', option), element('div', {className: 'fields'}, field('Values', value), field('Seconds for each plan', seconds))], 'Plan for each', async () => {
    const data = await pageData('session solve', [project.id], {vary: [`${option.value}=${value.value.replaceAll(' ', '')}`], 'time-limit': [seconds.value]});
    await board.show(Promise.resolve(data), side);
    side.scrollIntoView();
  });
}

/** @param {Context} context @returns {import('./tab.js').Tab} */
export function compareTab(context) {
  const {project, board, words} = context, [whatIfs, differences, side] = ['wide', '', 'stack'].map(className => element('div', {className}));
  /** @type {Map<string, Project>} with the plans that they have loaded */
  const known = new Map([[project.id, project]]);
  let timer = 0, isOpen = true, listed = '';
  const update = async () => {
    clearTimeout(timer);
    try {
      /** @type {{sessions: import('./home.js').Listed[]}} */
      const {sessions} = await call('session.list');
      const kin = sessions.filter(({session, name, problem}) => session === project.id || (name && familyOf(name) === familyOf(project.name) && problem === project.summary.problem));
      const family = await Promise.all([kin[0], ...kin.slice(1).slice(1 - MOST_SIDE_BY_SIDE)].map(async ({session}) => {
        const member = known.get(session) ?? await Project.load(session);
        return known.set(session, member) && (member === project || await member.refresh(), member);
      }));
      const state = JSON.stringify(family.map(member => [member.summary.revision, member.jobs]));
      if (state !== listed) {
        refill(whatIfs, await sideBySide(family), kin.length > family.length && element('p', {}, 'Older what-ifs are in the list of projects.'));
        refill(differences, differenceForm(family, context));
      }
      listed = state;
    } catch (error) {
      refill(whatIfs, element('p', {className: 'error'}, messageOf(error)));
      listed = '';
    }
    clearTimeout(timer);
    timer = isOpen ? setTimeout(update, PAUSE_MILLISECONDS) : 0;
  };
  if (words.length > 3)
    board.show(project.cached(words.join(), () => differencePage(words, project)), side).then(() => side.scrollIntoView({block: 'nearest'}));
  else
    showLatest(context);
  const node = element('div', {className: 'stack'}, section('What-ifs', whatIfs, row(button('add-what-if', 'Try a what-if…', () => addWhatIf(project).then(update)))),
                       section('Two plans on one map', differences), element('details', {className: 'group'}, element('summary', {id: 'offer-sweep'}, 'A sweep'), sweepForm(context, side)), side);
  return {node, update, close: () => isOpen = Boolean(clearTimeout(timer))};
}
