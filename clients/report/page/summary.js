// A plan's figures: the headline, the years, and the tables.
import {element, headline, styled, table} from './dom.js';
import {counted, formatFor, inFull, inLength, inPercent, inShort, money, shortMoney, sumOf} from './words.js';

/** @typedef {import('./plan.js').Plan} Plan */

// With more, the years go down the page, where each has room for its figures.
const MOST_YEARS_ACROSS = 7;

/** @param {Plan} plan @param {(build: import('./canvas.js').Item) => boolean} belongs @returns {string[]} */
export function sizeOf(plan, belongs) {
  const {sites, upgrades, hops, links} = plan.newBuilds(belongs);
  return [plan.buildsSites && counted(sites.length, 'new site'), upgrades.length > 0 && counted(upgrades.length, 'upgrade'), hops.length > 0 && counted(hops.length, 'hop'),
          plan.run.problem !== 'r-domination' && (plan.hasLengths || plan.future.hops ? inLength(sumOf(links, link => link.length)) : counted(links.length, 'new link'))]
    .filter(words => words !== false);
}

/** @param {Plan} plan @returns {HTMLElement} */
export function figuresOf(plan) {
  const {total, served} = plan.levels[plan.last], metres = sumOf(plan.levels, level => level.metres ?? 0), {returns, hops} = plan.future, {problem, unit} = plan.run;
  const fresh = plan.newBuilds(), isDesign = plan.tiers.length > 0, crowd = total / served < 0.1 ? 1000 : 1;
  /** @type {(count: number, noun: string) => string[]} */
  const tally = (count, noun) => [inFull(count), noun + (count === 1 ? '' : 's')];
  return headline([
    isDesign && served > 0 && [shortMoney(total / served), 'for each home passed'],
    [shortMoney(total), 'total investment'],
    returns && [shortMoney(returns.value), 'net present value'],
    returns?.rate !== undefined && [`${(100 * returns.rate).toFixed(1)}%`, 'rate of return'],
    returns && [shortMoney(returns.funding), 'peak funding'],
    returns && plan.levels[0].connected !== undefined && [inShort(returns.connected), 'connected'],
    plan.buildsSites && tally(fresh.sites.length, 'new site'),
    fresh.upgrades.length > 0 && tally(fresh.upgrades.length, 'upgrade'),
    plan.hasLengths && [inLength(metres), plan.buildsSites ? 'of backhaul' : 'of new route'],
    hops !== undefined && [inFull(fresh.hops.length), 'by microwave'],
    !plan.hasLengths && !hops && problem !== 'r-domination' && tally(fresh.links.length, 'link'),
    problem !== 'cut' && [inShort(served), `${unit} served`],
    problem !== 'cut' && !isDesign && served > 0 && crowd * total / served >= 0.1 && [shortMoney(crowd * total / served), `for each ${crowd > 1 ? '1,000 ' : ''}served`],
    plan.hasLengths && !plan.buildsSites && !isDesign && [shortMoney(1000 * total / metres), 'for each km'],
    problem === 'r-domination' && fresh.sites.length > 0 && [shortMoney(total / fresh.sites.length), 'for each site'],
  ].filter(figure => Array.isArray(figure)));
}

/** For each figure that the plan has, its name and then its years. @param {Plan} plan @returns {string[][]} */
function accountsOf({levels}) {
  /** @type {[Exclude<keyof import('./plan.js').Level, 'name'>, string, boolean][]} with whether it is money */
  const figures = [['cap', 'Cap', true], ['opex', 'Running costs', true], ['reached', 'Reached', false], ['share', 'Served, of those due', false],
                   ['connected', 'Connected', false], ['cashFlow', 'Cash flow', true], ['upgrades', 'Upgrades', false], ['removed', 'Sites removed', false],
                   ['usage', '% of capacity used', false], ['full', 'Full masts', false]];
  return figures.filter(([key]) => levels.some(level => key === 'opex' ? level.opex > 0 : level[key] !== undefined)).map(([key, name, isMoney]) => {
    const format = key === 'share' ? inPercent : formatFor(levels.map(level => level[key] ?? 0), isMoney);
    return [name, ...levels.map(level => level[key]).map(value => value === undefined ? '–' : format(value))];
  });
}

/** A bar for each year's cost, inside an outline of its cap. @param {Plan} plan @param {(stage: number) => void} show @returns {HTMLElement} */
export function yearsOf(plan, show) {
  const {levels} = plan, accounts = accountsOf(plan), format = formatFor(levels.map(level => level.cost), true);
  const tallest = Math.max(...levels.map(level => Math.max(level.cost, level.cap ?? 0))) || 1;
  const title = element('h2', {}, levels.some(level => level.cap !== undefined) ? 'Cost by year, against the cap' : 'Cost by year');
  /** @type {(stage: number, ...children: import('./dom.js').Child[]) => HTMLElement} */
  const buttonFor = (stage, ...children) =>
    element('button', {id: `year-${stage}`, className: 'year', title: `${levels[stage].name}: ${money(levels[stage].cost)}`, onclick: () => show(stage)}, ...children);
  if (levels.length > MOST_YEARS_ACROSS) {
    return element('section', {className: 'wide'}, title, table(['Year', 'Cost', ...accounts.map(([name]) => name)], levels.map((level, stage) => [
      buttonFor(stage, level.name, styled(element('i'), {width: `${48 * level.cost / tallest}px`, background: plan.scene.colourOf(stage)})),
      money(level.cost, format), ...accounts.map(account => account[stage + 1])]), 'years'));
  }
  const bars = levels.map((level, stage) => buttonFor(
    stage, element('span', {}, money(level.cost, format)),
    level.cap !== undefined && styled(element('i', {className: 'unspent'}), {height: `${78 * (level.cap - level.cost) / tallest}px`}),
    styled(element('i'), {height: `${78 * level.cost / tallest}px`, background: plan.scene.colourOf(stage)}), element('span', {}, level.name)));
  return element('section', {}, title, element('div', {id: 'chart'}, ...bars), element('dl', {id: 'accounts'}, ...accounts.flatMap(([name, ...cells]) =>
    [element('dt', {}, name), element('dd', {}, ...cells.map(cell => element('span', {}, cell)))])));
}

/** @param {Plan} plan @returns {import('./dom.js').Child[]} */
export function detailsOf({future, run}) {
  const tables = future.tables.map(([title, headings, ...rows], index) =>
    element('details', {open: index === 0 && rows.length <= 15, className: 'wide'}, element('summary', {}, title), table(headings, rows)));
  return [tables.length > 0 && element('section', {id: 'tables'}, ...tables), element('p', {id: 'objective'}, run.objective),
          element('details', {id: 'assumptions', open: true}, element('summary', {}, 'Assumptions'),
                  element('dl', {}, ...run.assumptions.flatMap(([name, value]) => [element('dt', {}, name), element('dd', {}, value)])))];
}
