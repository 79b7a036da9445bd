// A session as this tab knows it. It keeps up with colleagues, and never overwrites what it has not seen.
import {element, table} from '../../report/page/dom.js';
import {Failure, call, dataIn, pageData, produce, remembered, run} from './api.js';
import {dialog, inLocalTime} from './forms.js';

/**
 * @typedef {import('./api.js').Options} Options
 * @typedef {import('../../report/page/atlas.js').PageData} PageData
 * @typedef {{id: string, name?: string, planned_year?: number, year?: number, planned_cost?: number, cost?: number}} Deviation
 * @typedef {{year: number, planned_builds: number, builds: number, planned_cost: number, cost: number, differences: Deviation[], difference_count: number}} ClosedYear
 * @typedef {{kind?: string, source?: string, is_plain?: boolean, options?: Options, files?: Record<string, Record<string, string[]>>, account?: string[][],
 *            remarks?: string[], closed?: ClosedYear[], edit_order?: string[], digest?: string, freezes?: boolean}} Kept
 * @typedef {{session: string, name?: string, revision: number, problem: string, access: string, owner?: string, approved?: string, warning?: string,
 *            levels: {level: number}[], shares?: {user: string, access: string}[], settings?: {project?: Kept}}} Summary
 * @typedef {{job: string, state: string, revision: number, stale: boolean, approved: boolean, time: string, user?: string, status?: string, objective?: string,
 *            value?: number, gap?: number, message?: string, error?: {message: string}}} Job
 * @typedef {{revision: number, time: string, user?: string, summary: string}} Change
 */

/** @param {Job} [job] @returns {boolean} */
export const isRunning = job => job?.state === 'queued' || job?.state === 'running';

/** @param {Change[]} changes @param {string} id @returns {HTMLElement} the newest first */
export const changeTable = (changes, id) => table(['When', 'Who', 'What'], changes.toReversed().map(({time, user, summary, revision}) =>
  [inLocalTime(time), user ?? '', revision === 1 ? summary.replace(/^of /, 'Copied from ') : summary]), id);

export class Project {
  /** @param {Summary} summary @param {Job[]} jobs */
  constructor(summary, jobs) {
    this.id = summary.session;
    this.summary = summary;
    this.jobs = jobs;
    /** After anything about it has changed. */
    this.onChange = () => {};
    /** @type {Map<string, Promise<PageData>>} the last few that were loaded */
    this.pages = new Map();
    this.refreshes = 0;
  }

  /** @param {string} session @returns {Promise<Project>} */
  static async load(session) {
    const [summary, {plans}] = await Promise.all([call('session.get', {session}), call('plan.list', {session})]);
    return new Project(summary, plans);
  }

  get name() {
    return this.summary.name ?? this.id;
  }

  get kept() {
    return this.summary.settings?.project ?? {};
  }

  get options() {
    return this.kept.options ?? {};
  }

  /** @returns {import('./options.js').Kind} */
  get kind() {
    return this.kept.kind === 'fibre' ? 'fibre' : this.kept.kind !== 'towers' ? 'instance' : this.options.backhaul ? 'backhaul' : 'towers';
  }

  get canWrite() {
    return this.summary.access !== 'read';
  }

  /** Those that are not closed. */
  get openYears() {
    return this.summary.levels.map(({level}) => level).filter(year => year > Number(this.options['closed-through']?.[0] ?? -Infinity));
  }

  /** Those that have a plan, the oldest first. */
  get plans() {
    return this.jobs.filter(job => job.value !== undefined);
  }

  async refresh() {
    const ticket = ++this.refreshes, {summary, jobs} = await Project.load(this.id);
    if (ticket < this.refreshes && summary.revision <= this.summary.revision)
      return;
    if (summary.revision >= this.summary.revision && JSON.stringify([summary, jobs]) !== JSON.stringify([this.summary, this.jobs])) {
      Object.assign(this, {summary, jobs});
      this.onChange();
    }
  }

  /** @param {string} method @param {object} params @returns {Promise<any>} */
  async call(method, params = {}) {
    const result = await call(method, {session: this.id, ...params});
    await this.refresh();
    return result;
  }

  /** @param {number} after a revision @returns {Promise<Change[]>} */
  async history(after = 0) {
    return (await call('session.history', {session: this.id, after})).changes;
  }

  /**
   * Where a colleague has been first, the user decides.
   * @param {string} action of `rollout session` @param {string[]} operands @param {() => Options} optionsOf which may depend on the project as it then is
   * @param {number} seen the revision that the user had before them @returns {Promise<void>}
   */
  async change(action, operands, optionsOf, seen = this.summary.revision) {
    await this.refresh();
    const {revision} = this.summary;
    if (revision !== seen && !await dialog('The project has changed meanwhile', [
      changeTable(await this.history(seen), 'clash'), element('p', {}, 'Yours can be made on top of that. Where both change the same thing, yours then counts.')], 'Make my change too'))
      throw new Failure('conflict', 'Your change was not made.');
    try {
      await run(`session ${action}`, [this.id, ...operands], {...optionsOf(), 'if-revision': [String(revision)]});
    } catch (error) {
      if (error instanceof Failure && error.kind === 'internal' && (await this.history(revision)).length > 0)
        return this.change(action, operands, optionsOf, revision);
      throw error;
    }
    await this.refresh();
  }

  /** @param {string} key @param {() => Promise<PageData>} load @returns {Promise<PageData>} */
  cached(key, load) {
    const page = this.pages.get(key) ?? load(), most = 4;
    this.pages.delete(key);
    this.pages = new Map([...this.pages].slice(1 - most)).set(key, page);
    page.catch(() => this.pages.delete(key));
    return page;
  }

  /** @returns {Promise<PageData>} */
  networkPage() {
    return this.cached(`revision ${this.summary.revision}`, () => pageData('session map', [this.id]));
  }

  /** That of a job that runs is its best so far. @param {Job} job @returns {Promise<PageData>} */
  planPage(job) {
    const make = () => produce('session show', [this.id, job.job], 'html'), key = [this.id, job.job, job.time, job.value, job.stale].join();
    return isRunning(job) ? make().then(dataIn) : this.cached(key, () => remembered(key, make).then(dataIn));
  }
}
