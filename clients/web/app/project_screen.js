// A project: its tabs beside its map.
import {element, refill} from '../../report/page/dom.js';
import {Failure} from './api.js';
import {askTab} from './ask_tab.js';
import {Board} from './board.js';
import {compareTab} from './compare_tab.js';
import {dataTab} from './data_tab.js';
import {Editor} from './edits.js';
import {exportTab} from './export_tab.js';
import {button} from './forms.js';
import {planTab} from './plan_tab.js';
import {isRunning} from './project.js';
import {teamTab} from './team_tab.js';

/** @type {[string, string, (context: import('./tab.js').Context) => import('./tab.js').Tab][]} */
const TABS = [['data', 'Data', dataTab], ['ask', 'Ask', askTab], ['plan', 'Plan', planTab], ['compare', 'Compare', compareTab], ['team', 'Team', teamTab], ['export', 'Take away', exportTab]];
// In milliseconds, between two looks at the project.
const PAUSES = {planning: 500, idle: 2000};

export class ProjectScreen {
  /** @param {import('./project.js').Project} project @param {string} user @param {() => void} onGone once it is deleted, or no longer shared */
  constructor(project, user, onGone) {
    this.project = project;
    this.user = user;
    this.onGone = onGone;
    this.board = new Board();
    this.editor = new Editor(project, this.board);
    this.links = element('nav', {ariaLabel: 'Steps'});
    this.news = element('div', {id: 'news', role: 'status'});
    this.content = element('div');
    this.aside = element('aside', {}, this.links, this.news, this.content);
    this.node = element('div', {className: 'beside-map fill'}, this.aside, this.board.node);
    /** @type {?import('./tab.js').Tab} */
    this.tab = null;
    /** @type {string[]} the tab's name, and its words */
    this.route = [];
    this.known = project.summary;
    this.timer = 0;
    this.isOpen = true;
    project.onChange = () => this.update();
    this.lookLater();
  }

  close() {
    this.isOpen = false;
    clearTimeout(this.timer);
    this.project.onChange = () => {};
    this.tab?.close?.();
    this.board.close();
  }

  lookLater() {
    clearTimeout(this.timer);
    this.timer = !this.isOpen ? 0 : setTimeout(async () => {
      await this.project.refresh().catch(error => this.isOpen && error instanceof Failure && error.kind === 'not_found' && this.onGone());
      this.lookLater();
    }, isRunning(this.project.jobs.at(-1)) ? PAUSES.planning : PAUSES.idle);
  }

  /** @param {string[]} route */
  open([name, ...words]) {
    const [key, , make] = TABS.find(([own]) => own === name) ?? TABS[0], {project, board, editor} = this;
    this.route = [name, ...words];
    this.tab?.close?.();
    board.stopDrawing();
    board.atlas?.map.closePopup();
    refill(this.links, ...TABS.map(([own, title]) => element('a', {id: `tab-${own}`, href: `#/${project.id}/${own}`, ariaCurrent: own === key ? 'page' : null}, title)));
    this.tab = make({project, board, editor, words, go: tab => location.hash = `#/${project.id}/${tab}`});
    refill(this.content, this.tab.node);
    this.aside.scrollTop = 0;
    this.tab.update();
    this.keepFocus();
  }

  /** Where the control that had it is gone. */
  keepFocus() {
    if (document.activeElement === document.body)
      /** @type {?HTMLElement} */ (this.links.querySelector('[aria-current]'))?.focus({preventScroll: true});
  }

  async update() {
    const before = this.known, {summary} = this.project, hadFocus = document.activeElement !== document.body;
    this.known = summary;
    if (summary.access !== before.access)
      this.open(this.route);
    else
      this.tab?.update();
    if (hadFocus)
      this.keepFocus();
    this.lookLater();
    const changes = summary.revision > before.revision ? await this.project.history(before.revision).catch(() => []) : [];
    const lines = changes.slice(-3).map(({user = '', summary: words}) => user === this.user ? words : `${user}: ${words}`);
    if (summary.approved !== before.approved)
      lines.push(`Plan ${summary.approved} is approved`);
    if (lines.length > 0)
      refill(this.news, element('div', {className: 'notice row spread'}, element('span', {}, `${lines.join('. ')}.`), button('dismiss', 'OK', () => refill(this.news), 'link')));
  }
}
