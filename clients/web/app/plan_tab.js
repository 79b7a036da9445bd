// A plan: watching it improve, looking at it, and editing what it rests on.
import {element, refill} from '../../report/page/dom.js';
import {inFull, signed} from '../../report/page/words.js';
import {Failure, run} from './api.js';
import {reasonFor} from './edits.js';
import {button, inLocalTime, row} from './forms.js';
import {isRunning} from './project.js';
import {READ_ONLY} from './tab.js';

/** @typedef {import('./project.js').Job} Job */

// In milliseconds. A large plan is fetched less often, so that drawing it leaves time for the search.
const LEAST_PAUSE = 700, PAUSE_PER_LOAD = 2;

class PlanTab {
  /** @param {import('./tab.js').Context} context */
  constructor(context) {
    this.context = context;
    this.top = element('div', {className: 'stack controls'});
    this.progress = element('span', {id: 'progress', role: 'status'});
    this.side = element('div', {id: 'side', className: 'stack'});
    this.node = element('div', {className: 'stack'}, element('h1', {className: 'on-paper'}, context.project.options.title?.[0] ?? context.project.name), this.top, this.side);
    /** The job whose improvements are being fetched. */
    this.watched = '';
  }

  close() {
    this.watched = '';
  }

  /** @param {Job} job @returns {import('../../report/page/view.js').Host['actionsFor']} */
  actionsIn(job) {
    const {project, editor} = this.context;
    return find => {
      const {kind, id, note, until} = find.item, isUnexplained = kind === 'point' && !note && until >= project.summary.levels.length && !isRunning(job);
      return element('div', {}, isUnexplained && reasonFor(project, job.job, id), editor.actionsFor(find));
    };
  }

  /** @param {Job} job */
  async watch(job) {
    const {project, board} = this.context;
    this.watched = job.job;
    this.progress.textContent = 'Looking for a first plan…';
    if (!board.view)
      await board.show(project.networkPage());
    for (let shown = ''; this.watched === job.job;) {
      const began = performance.now(), page = project.planPage(job), best = (await page.catch(() => null))?.[0].plans?.[0];
      const words = best && `${best.score}, proven within ${(Math.ceil(1e4 * (best.gap ?? 1)) / 100).toFixed(2)}% of the best.`;
      if (words && words !== shown && this.watched === job.job) {
        await board.show(page, this.side, this.actionsIn(job), true);
        this.progress.textContent = shown = words;
      }
      await new Promise(resolve => setTimeout(resolve, Math.max(LEAST_PAUSE, PAUSE_PER_LOAD * (performance.now() - began))));
    }
  }

  /** @param {Job} job */
  async explainFailure(job) {
    const {project, board, editor} = this.context, lines = element('pre', {id: 'no-plan'}, job.error?.message ?? job.message ?? 'It was stopped before it had a plan.');
    refill(this.side, element('h2', {}, job.status === 'infeasible' ? 'No plan can do what is asked' : 'There is no plan'), lines,
           project.canWrite && element('p', {}, 'Change the question under Ask, or take an edit back.'));
    board.show(project.networkPage(), undefined, find => editor.actionsFor(find));
    if (job.status)
      lines.textContent = await run('session show', [project.id, job.job]).then(({output}) => output.join('\n'), error => error instanceof Failure ? lines.textContent : '');
  }

  /** @param {Job} job @returns {import('../../report/page/dom.js').Child} */
  sinceLast(job) {
    const {project, go} = this.context, before = project.plans[project.plans.indexOf(job) - 1];
    const change = before?.objective === job.objective ? (job.value ?? 0) - (before?.value ?? 0) : NaN;
    return before && element('p', {id: 'since'}, Number.isNaN(change) ? '' : `Its value is ${Math.abs(change) < 0.005 ? 'that of' : `${signed(change, inFull)} against`} the plan before. `,
                             button('changes', 'See what changed', () => go(`compare/${project.id}/${before.job}/${project.id}/${job.job}`), 'link'));
  }

  /** @param {Job|undefined} job @returns {import('../../report/page/dom.js').Child[]} */
  controlsFor(job) {
    const {project, editor, go} = this.context, {canWrite} = project, hasPlan = job?.value !== undefined, isLatest = job === project.jobs.at(-1);
    const solve = async () => {
      await project.call('plan.solve');
      go('plan');
    };
    if (job && isRunning(job))
      return [element('div', {className: 'notice working row spread'}, this.progress, canWrite && button('stop', 'Stop here', () => project.call('plan.cancel', {job: job.job})))];
    return [
      !job && element('p', {className: 'notice'}, canWrite ? 'There is no plan yet.' : `There is no plan yet. ${READ_ONLY}`),
      job && element('p', {id: 'about-plan'}, `Plan ${job.job}, ${inLocalTime(job.time)}${job.user ? `, by ${job.user}` : ''}. `, job.approved && element('b', {className: 'badge'}, 'Approved'),
                     !isLatest && button('latest', ' Show the latest', () => go('plan'), 'link')),
      job?.stale && isLatest && element('p', {id: 'stale', className: 'notice warning'}, 'The project has changed since this plan was made.'),
      row(canWrite && button('solve', !job ? 'Plan' : job.stale || !hasPlan ? 'Replan' : 'Search further', solve, !job || job.stale ? 'primary' : 'plain'),
          canWrite && job && hasPlan && !job.approved && button('approve', 'Approve', () => project.call('plan.approve', {job: job.job})), hasPlan && button('print', 'Print', () => print())),
      editor.tools(), job && hasPlan && this.sinceLast(job)];
  }

  update() {
    const {project, board, editor, words} = this.context, job = project.jobs.find(own => own.job === words[0]) ?? project.jobs.at(-1);
    refill(this.top, ...this.controlsFor(job));
    if (job && isRunning(job))
      return job.job === this.watched || this.watch(job);
    this.watched = '';
    if (job && job.value === undefined)
      return this.explainFailure(job);
    return job ? board.show(project.planPage(job), this.side, this.actionsIn(job)) : board.show(project.networkPage(), this.side, find => editor.actionsFor(find));
  }
}

/** @param {import('./tab.js').Context} context @returns {import('./tab.js').Tab} */
export const planTab = context => new PlanTab(context);
