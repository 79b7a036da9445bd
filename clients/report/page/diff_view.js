// Two plans on one map: what they share in grey, and what changes in colour.
import {Item, groupsOf} from './canvas.js';
import {choice, element, headline, refill, swatch, table} from './dom.js';
import {RowList} from './list.js';
import {View} from './view.js';
import {inFull, inLength, money, shortMoney, signed, someOf, sumOf} from './words.js';

/**
 * @typedef {{id: string, name?: string, old_level?: number, new_level?: number, places?: number[]}} Entry
 * @typedef {Record<'added'|'dropped'|'brought_forward'|'put_off', Entry[]> & {kept?: Entry[], unchanged: number}} Changes
 * @typedef {{old: number, new: number, change: number}} Costs
 * @typedef {Changes & Partial<Record<'removals'|'hubs'|'cables'|'connections', Changes>> &
 *           {levels: (Costs & {level: number})[], value: Costs, name?: string, scenarios?: Difference[]}} Difference
 */

/** The canvas takes a kind's position for a stage. @type {['added'|'dropped'|'brought_forward'|'put_off'|'kept', string, string][]} */
const CHANGE_KINDS = [['added', 'Added', '#10a05a'], ['dropped', 'Dropped', '#e02424'], ['brought_forward', 'Brought forward', '#176ebe'],
                      ['put_off', 'Put off', '#f0a514'], ['kept', 'Unchanged', '#aab3c2']];
const KEPT = CHANGE_KINDS.length - 1, CHANGES_ON_PAPER = 25;

/** @param {import('./atlas.js').Atlas} atlas @param {Changes|undefined} changes @param {string} prefix @returns {Item[]} */
function readChanges(atlas, changes, prefix = '') {
  return CHANGE_KINDS.flatMap(([key, , colour], stage) => (changes?.[key] ?? []).map(entry => {
    const path = atlas.project(entry.places ?? []), [from, to] = path;
    return new Item({kind: to ? 'link' : 'site', id: entry.id, label: prefix + (entry.name ?? entry.id), stage, colour, path,
                     length: to && atlas.space === 'geo' ? atlas.locate(from).distanceTo(atlas.locate(to)) : 0,
                     note: [...new Set([entry.old_level, entry.new_level])].filter(Number.isFinite).join(' → ')});
  }));
}

/** @param {Difference} difference @returns {import('./dom.js').Child[]} */
function tablesOf(difference) {
  /** @type {(name: string, costs: Costs, format?: (value: number) => string) => string[]} */
  const costRow = (name, costs, format = money) => [name, format(costs.old), format(costs.new), signed(costs.change, format)];
  const {levels, removals, hubs, cables, connections} = difference, [old, fresh] = [sumOf(levels, level => level.old), sumOf(levels, level => level.new)];
  const parts = Object.entries({Removals: removals, 'Boxes, splitters': hubs, 'Cables, by link': cables, Connections: connections})
    .flatMap(([name, part]) => part ? [[name, ...CHANGE_KINDS.map(([key]) => inFull(key === 'kept' ? part.unchanged : part[key].length))]] : []);
  return [table(['Year', 'Old plan', 'New plan', 'Change'], [...levels.map(level => costRow(String(level.level), level)),
                                                             costRow('In all', {old, new: fresh, change: fresh - old}), costRow('Value', difference.value, inFull)], 'costs'),
          parts.length > 0 && element('div', {className: 'wide'}, table(['', ...CHANGE_KINDS.map(([, name]) => name)], parts, 'parts'))];
}

export class DiffView extends View {
  /** @param {import('./view.js').Host} host @param {import('./atlas.js').PageData} data @param {import('./view.js').Choice} wanted */
  constructor(host, [heading], wanted) {
    const whole = /** @type {Difference} */ (heading.difference), futures = whole.scenarios ?? [];
    const difference = futures.find(future => future.name === wanted.scenario) ?? futures[0] ?? whole;
    const builds = [...readChanges(host.atlas, difference), ...readChanges(host.atlas, difference.removals, 'Removal of ')], changed = builds.filter(build => build.stage < KEPT);
    const labels = changed.filter(build => build.path.length > 0 && build.kind === 'site').map(build => ({text: build.label, at: build.path[0]}));
    /** @type {(items: Item[]) => string[]} */
    const describe = items => [`${CHANGE_KINDS[items[0].stage][1]}: ${items[0].note}`, items[0].length ? `${inLength(sumOf(items, item => item.length))} as drawn` : ''];
    super(host, {builds, labels, demand: [], routes: [], candidates: [], plant: [], roots: [], colourOf: stage => CHANGE_KINDS[stage][2]}, item => describe([item]));
    const hasLengths = changed.some(build => build.length > 0), list = new RowList(row => this.openRow(row, describe), element('h2', {}, 'What changes'));
    const rows = groupsOf(changed, build => `${build.stage} ${build.note} ${build.label} ${build.kind === 'site' ? build.id : ''}`).map(items => {
      const [{stage, label, note, colour}] = items, length = sumOf(items, item => item.length);
      /** @type {import('./list.js').Row['cells']} */
      const cells = [[CHANGE_KINDS[stage][1], stage], [label], [note], [length ? inLength(length) : '', length]];
      return {colour, items, cells: cells.slice(0, hasLengths ? 4 : 3)};
    });
    list.fill([{title: 'Change'}, {title: 'Name'}, {title: 'Year'}, ...hasLengths ? [{title: 'Length', total: inLength}] : []], rows);
    const picker = choice('scenario', futures.map(({name = ''}) => [name, name]), difference.name);
    picker.onchange = () => host.choose({scenario: picker.value});
    refill(host.side, heading.files && element('p', {id: 'span'}, heading.files), futures.length > 0 && element('label', {}, 'Scenario ', picker),
           headline([[signed(sumOf(difference.levels, level => level.change), shortMoney), 'investment'],
                     ...CHANGE_KINDS.map(([, name], stage) => [inFull(builds.filter(build => build.stage === stage).length), name.toLowerCase()])]),
           ...tablesOf(difference),
           ...groupsOf(rows, row => row.cells[0][0]).map(alike => element(
             'p', {className: 'on-paper'}, element('b', {}, `${alike[0].cells[0][0]}: `), someOf(alike.map(({cells}) => `${cells[1][0]} (${cells[2][0]})`), CHANGES_ON_PAPER))),
           list.node);
    refill(host.atlas.cards, this.legendOf(CHANGE_KINDS.map(([, name, colour]) => [swatch(colour), name])));
    this.canvas.draw({stage: KEPT});
  }
}
