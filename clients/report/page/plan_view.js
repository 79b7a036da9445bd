// A plan on the map, with its years to step through and its figures beside it.
import {groupsOf} from './canvas.js';
import {curveOf} from './curve.js';
import {choice, element, refill, swatch} from './dom.js';
import {RowList} from './list.js';
import {PALETTE, tierColour} from './palette.js';
import {Plan} from './plan.js';
import {detailsOf, figuresOf, sizeOf, yearsOf} from './summary.js';
import {View} from './view.js';
import {counted, inFull, inLength, inPercent, money, someOf, sumOf} from './words.js';

/**
 * @typedef {import('./canvas.js').Item} Item
 * @typedef {import('./list.js').Row} Row
 */

const MILLISECONDS_A_YEAR = 900, NAMES_ON_PAPER = 30;
const UNNAMED = 'unnamed street';

/** @param {Item[]} items @returns {string} */
const totalOf = items => (items.some(item => item.length) ? `${inLength(sumOf(items, item => item.length))} for ` : '') + money(sumOf(items, item => item.cost));

export class PlanView extends View {
  /** @param {import('./view.js').Host} host @param {import('./atlas.js').PageData} data @param {import('./view.js').Choice} wanted */
  constructor(host, data, wanted) {
    const plan = new Plan(host.atlas, data, wanted), {sweep, plans = []} = data[0], {run, future} = plan;
    super(host, plan.scene, item => this.sentencesAbout(item));
    this.plan = plan;
    this.timer = 0;
    this.slider = element('input', {id: 'slider', type: 'range', min: '0', max: String(plan.last), ariaLabel: 'Year', oninput: () => this.pauseAt(this.stage)});
    this.year = element('output', {id: 'year'});
    this.status = element('p', {id: 'status'});
    this.player = element('button', {id: 'play', onclick: () => this.timer ? this.pauseAt(this.stage) : this.play(this.stage < plan.last ? this.stage : 0)});
    this.switches = {reach: this.switchFor('reach', true), cables: this.switchFor('cables', false), candidates: this.switchFor('candidates', false),
                     demand: this.switchFor('points', true)};
    this.lists = this.offerLists();
    this.listChoice = Object.assign(choice('list-choice', this.lists.map((list, i) => [String(i), list.title])), {ariaLabel: 'List', onchange: () => this.showList()});
    this.list = new RowList(row => this.openRow(row, items => this.sentencesAboutAll(items)), this.listChoice, () => plan.scene.demand.map(point => this.pointRow(point)));
    refill(host.atlas.cards, this.legend(),
           element('div', {id: 'timeline', className: 'card'}, this.player, this.year, element('div', {}, this.slider, this.status)));
    refill(host.side, element('p', {id: 'span'}, `Build schedule, ${plan.yearOf(0)}${plan.last > 0 ? ` to ${plan.yearOf(plan.last)}` : ''}`),
           sweep && curveOf(sweep, plans, run, index => host.choose({...wanted, plan: String(index), stage: String(this.stage)})),
           future.scenario !== undefined && this.scenarios(wanted), figuresOf(plan),
           element('p', {id: 'proof', className: run.isStale ? 'stale' : ''}, `${run.proof} ${future.payback ?? ''} ${future.hops ?? ''}`.trim()),
           yearsOf(plan, stage => this.pauseAt(stage)), ...detailsOf(plan), ...this.listsForPaper(), this.list.node);
    this.pauseAt(plan.levels[Number(wanted.stage ?? NaN)] ? Number(wanted.stage) : plan.last);
  }

  get stage() {
    return this.slider.valueAsNumber;
  }

  close() {
    clearTimeout(this.timer);
    super.close();
  }

  /** @param {string} id @param {boolean} checked @returns {HTMLInputElement} */
  switchFor(id, checked) {
    const earlier = /** @type {?HTMLInputElement} */ (document.getElementById(id));
    return element('input', {id, type: 'checkbox', checked: earlier?.checked ?? checked, onchange: () => this.show(this.stage)});
  }

  /** Where it is more than these. @param {Item[]} stretches @returns {string} */
  wholeStreet(stretches) {
    const [{kind, label}] = stretches;
    const all = kind === 'street' && label !== UNNAMED ? this.plan.scene.builds.filter(build => build.kind === kind && build.label === label && build.stage >= 0) : [];
    return all.length > stretches.length ? `The whole street, in all years: ${totalOf(all)}` : '';
  }

  /** @param {Item} build @returns {string} */
  historyOf(build) {
    const {plan} = this;
    return (build.stage < 0 ? 'It stands already' : `${build.kind === 'street' ? 'This stretch is built' : 'Built'} in ${plan.yearOf(build.stage)}: ${totalOf([build])}`) +
           (plan.alternative && build.stage >= 0 ? `, ${build.depends ? 'not' : 'and'} in every ${plan.alternative}` : '') +
           (build.until <= plan.last ? `, and removed in ${plan.yearOf(build.until)} for ${money(build.fee)}` : '');
  }

  /** @param {Item} item @returns {string[]} */
  sentencesAbout(item) {
    const {plan} = this, {load, capacity, isFull} = item.usage(this.stage);
    switch (item.kind) {
    case 'route':
      return ['The plan does not build here'];
    case 'candidate':
      return [`The plan does not build this site, which costs ${money(item.cost)}`, item.note];
    case 'hub':
    case 'cable':
      return [`From ${plan.yearOf(item.stage)}, for ${money(item.cost)}: ${item.note}`];
    case 'point':
      return [`Demand from ${plan.yearOf(item.stage)}, ${item.until > plan.last ? 'never served' : `served from ${plan.yearOf(item.until)}`}`, item.note];
    default:
      return [this.historyOf(item), this.wholeStreet([item]), ...item.upgrades.map(upgrade => `${upgrade.label}: ${this.historyOf(upgrade).replace(/^\w/, first => first.toLowerCase())}`),
              capacity > 0 ? `Carries ${inFull(load)} of ${inFull(capacity)} in ${plan.yearOf(this.stage)}${isFull ? ', and is full' : ''}` : ''];
    }
  }

  /** @param {Item[]} items a year's drops, or its stretches of a street @returns {string[]} */
  sentencesAboutAll(items) {
    const [{kind, stage}] = items;
    return [`${inFull(items.length)} ${kind === 'drop' ? 'drops' : 'stretches'} in ${this.plan.yearOf(stage)}: ${totalOf(items)}`, this.wholeStreet(items)];
  }

  /** @param {Item} point @returns {Row} */
  pointRow(point) {
    const {plan} = this, served = point.until > plan.last ? 'never served' : `served from ${plan.yearOf(point.until)}`;
    return {colour: point.until > point.stage ? PALETTE.missed : PALETTE.served, items: [point],
            cells: [[plan.yearOf(point.stage), point.stage], [point.label], ...plan.hasLengths ? [/** @type {[string]} */ ([''])] : [], [served, point.until]]};
  }

  /** A year's stretches of one street are one row, and so are its drops. @param {Item[]} builds @returns {Row[]} the newest first, and then the dearest */
  buildRows(builds) {
    const {plan} = this, masts = new Map(plan.scene.builds.flatMap(mast => mast.upgrades.map(upgrade => [upgrade, mast])));
    return groupsOf(builds, build => `${build.stage} ${build.kind} ${build.kind === 'street' ? build.label : build.kind === 'drop' ? '' : build.id}`).map(items => {
      const [{kind, label, stage, colour}] = items, cost = sumOf(items, item => item.cost), length = sumOf(items, item => item.length);
      const name = items.length < 2 ? label : kind === 'drop' ? counted(items.length, 'drop') : label === UNNAMED ? `${UNNAMED}s` : label;
      /** @type {Row['cells']} */
      const cells = [[plan.yearOf(stage), stage], [name], [length ? inLength(length) : '', length], [money(cost), cost]];
      return {colour, stage, cost, items: items.map(item => masts.get(item) ?? item), cells: cells.filter((_, i) => i !== 2 || plan.hasLengths)};
    }).sort((one, other) => other.stage - one.stage || other.cost - one.cost);
  }

  /** @returns {{title: string, rows: (stage: number) => Row[], isOfDemand?: boolean, isPrinted?: boolean}[]} */
  offerLists() {
    const {alternative, scene: {builds, demand}} = this.plan;
    /** @type {(belongs: (build: Item, stage: number) => boolean) => (stage: number) => Row[]} */
    const rowsOf = belongs => stage => this.buildRows(builds.filter(build => build.stage <= stage && belongs(build, stage)));
    return [{title: 'Built', rows: rowsOf(build => build.stage >= 0)},
            alternative !== '' && {title: `Built in every ${alternative}`, rows: rowsOf(build => build.stage >= 0 && !build.depends), isPrinted: true},
            builds.some(build => build.capacity > 0) && {title: 'Full masts', rows: rowsOf((build, stage) => build.kind === 'site' && build.usage(stage).isFull), isPrinted: true},
            demand.some(point => point.until > point.stage) && {title: 'Left out', isOfDemand: true, isPrinted: true,
              rows: (/** @type {number} */ stage) => demand.filter(point => point.stands(stage)).map(point => this.pointRow(point))}].filter(list => list !== false);
  }

  /** @returns {HTMLElement[]} */
  listsForPaper() {
    return this.lists.filter(list => list.isPrinted).map(({title, rows}) => element(
      'p', {className: 'on-paper'}, element('b', {}, `${title}, ${this.plan.yearOf(this.plan.last)}: `), someOf(rows(this.plan.last).map(row => row.cells[1][0]), NAMES_ON_PAPER) || 'none'));
  }

  showList() {
    const {rows, isOfDemand} = this.lists[this.listChoice.selectedIndex];
    this.lists.forEach(({title}, i) => this.listChoice.options[i].text = `${title}, as of ${this.plan.yearOf(this.stage)}`);
    this.list.fill([{title: isOfDemand ? 'Due' : 'Year'}, {title: 'Name'}, ...!this.plan.hasLengths ? [] : [isOfDemand ? {title: ''} : {title: 'Length', total: inLength}],
                    isOfDemand ? {title: 'Served'} : {title: 'Cost', total: money}], rows(this.stage));
  }

  /** @param {import('./view.js').Choice} wanted @returns {HTMLElement} */
  scenarios(wanted) {
    const {plan} = this, certain = sizeOf(plan, build => !build.depends).join(' and '), all = sizeOf(plan, () => true).join(' and ');
    const picker = choice('scenario', plan.run.futures.map(({scenario = '', probability = 0}) => [scenario, `${scenario} (${inFull(100 * probability)}% likely)`]), plan.future.scenario);
    picker.onchange = () => this.host.choose({...wanted, scenario: picker.value, stage: String(this.stage)});
    return element('section', {}, element('label', {}, 'Scenario ', picker), element(
      'p', {id: 'outcome'}, `Its value is ${plan.future.ownValue}. Built in every scenario: ${all.includes(' and ') || !plan.buildsSites ? certain : certain.split(' ')[0]} of its ${all}.`));
  }

  /** @returns {HTMLElement} */
  legend() {
    const {plan, switches} = this, {builds, demand, routes, roots, plant, candidates, relief, colourOf} = plan.scene;
    const keys = [
      builds.some(build => build.stage < 0) && [swatch(PALETTE.existing), 'Existing'], ...plan.levels.map((level, stage) => [swatch(colourOf(stage)), level.name]),
      routes.length > 0 && [swatch(PALETTE.route), 'Not built'], [swatch(PALETTE.served), 'Served'],
      demand.some(point => point.stage > 0) && [swatch(PALETTE.future), 'Later demand'], this.lists.some(list => list.isOfDemand) && [swatch(PALETTE.missed), 'Left out'],
      ...plan.tiers.map((name, tier) => [swatch(tierColour(tier, plan.tiers.length)), `◆ ${name}`]), roots.length > 0 && ['■ Start'],
      builds.some(build => build.kind === 'hop') && ['╍ Microwave'], builds.some(build => build.kind === 'upgrade') && ['▲ Upgrade'],
      builds.some(build => build.until <= plan.last) && ['✕ Removed'], builds.some(build => build.capacity > 0) && ['◔ How full'],
      plan.alternative !== '' && [`${plan.buildsSites ? '●' : '━'} In every ${plan.alternative}`],
      builds.some(build => build.depends) && [`${plan.buildsSites ? '○' : '┅'} Not in every one`]];
    switches.cables.checked &&= plant.length > 0;
    return this.legendOf(keys.filter(key => key !== false),
                         (builds.some(build => build.radius > 0) || Boolean(relief?.coverage)) && element('label', {}, switches.reach, ' Coverage'),
                         plant.length > 0 && element('label', {}, switches.cables, ' Cables'), element('label', {}, switches.demand, ' Demand'),
                         candidates.length > 0 && element('label', {}, switches.candidates, ' Other sites'));
  }

  /** @param {number} stage @returns {string} */
  serviceIn(stage) {
    const {levels, last, run, scene} = this.plan, {share, served, due} = levels[stage], points = scene.demand.filter(point => point.stage <= stage);
    const ofAll = due < levels[last].due ? ` due by then, and ${inPercent(served / levels[last].due)} of all` : '';
    return `${inFull(points.filter(point => point.until <= stage).length)} of ${inFull(points.length)} served` +
           (share === undefined ? '' : ` (${inPercent(share)} of the ${run.unit}${ofAll})`);
  }

  /** @param {number} stage */
  show(stage) {
    const {plan, switches} = this, level = plan.levels[stage];
    Object.assign(this.slider, {valueAsNumber: stage, ariaValueText: level.name});
    Object.assign(this.player, this.timer ? {textContent: '❚❚', ariaLabel: 'Pause'} : {textContent: '▶', ariaLabel: 'Play the years'});
    this.year.textContent = level.name;
    this.status.textContent = [...sizeOf(plan, build => build.stage === stage), `${money(level.total)} spent so far`,
                               ...plan.run.problem === 'cut' ? [] : [this.serviceIn(stage)]].join(' · ');
    this.host.side.querySelectorAll('.year').forEach((bar, index) => bar.classList.toggle('later', index > stage));
    this.canvas.draw({stage, reach: switches.reach.checked, demand: switches.demand.checked, cables: switches.cables.checked, candidates: switches.candidates.checked});
    this.showList();
    this.retell();
  }

  /** @param {number} stage */
  play(stage) {
    this.timer = stage < this.plan.last ? setTimeout(() => this.play(stage + 1), MILLISECONDS_A_YEAR) : 0;
    this.show(stage);
  }

  /** @param {number} stage */
  pauseAt(stage) {
    clearTimeout(this.timer);
    this.timer = 0;
    this.show(stage);
  }
}
