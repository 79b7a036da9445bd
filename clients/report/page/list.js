// The list beside a map, which can be searched and sorted.
import {element, refill, swatch} from './dom.js';
import {counted, sumOf} from './words.js';

/**
 * A cell is sorted, and summed, by its number if it has one.
 * @typedef {{colour: string, cells: [string, number?][], items: import('./canvas.js').Item[]}} Row the second cell is its name
 * @typedef {{title: string, total?: (sum: number) => string}} Column
 */

const ROWS_AT_A_TIME = 100;

/** @param {string} text @returns {string} */
const plainly = text => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

export class RowList {
  /** @param {(row: Row) => void} open @param {HTMLElement} heading @param {() => Row[]} others that only a search brings up */
  constructor(open, heading, others = () => []) {
    this.open = open;
    this.others = others;
    /** @type {Column[]} */
    this.columns = [];
    /** @type {Row[]} */
    this.rows = [];
    this.order = {column: -1, sign: 1};
    this.shown = ROWS_AT_A_TIME;
    this.search = element('input', {id: 'search', type: 'search', placeholder: 'Find by name', ariaLabel: 'Find by name', oninput: () => this.fill(this.columns, this.rows)});
    this.holder = element('div', {id: 'rows'});
    this.node = element('section', {className: 'list'}, heading, this.search, this.holder);
  }

  /** @param {Column[]} columns @param {Row[]} rows */
  fill(columns, rows) {
    Object.assign(this, {columns, rows, shown: ROWS_AT_A_TIME});
    this.draw();
  }

  /** @param {Row[]} rows @returns {Row[]} */
  matching(rows) {
    const wanted = plainly(this.search.value.trim()), {column, sign} = this.order;
    const found = rows.filter(row => !wanted || plainly(row.cells[1][0]).includes(wanted));
    return !this.columns[column] ? found : found.sort(({cells: {[column]: one}}, {cells: {[column]: other}}) =>
      sign * (one[1] === undefined ? one[0].localeCompare(other[0], 'en', {numeric: true}) : one[1] - (other[1] ?? 0)));
  }

  /** @param {Column} column @param {number} index @returns {HTMLElement} */
  headingOf({title}, index) {
    const isSorted = this.order.column === index;
    const onclick = () => {
      this.order = {column: index, sign: isSorted ? -this.order.sign : 1};
      this.draw();
    };
    return element('th', {scope: 'col', ariaSort: !isSorted ? 'none' : this.order.sign > 0 ? 'ascending' : 'descending'}, element('button', {id: `sort-${index}`, onclick}, title));
  }

  /** @param {Row} row @param {number} index @returns {HTMLElement} */
  rowOf(row, index) {
    const [[first], [name], ...rest] = row.cells;
    return element('tr', {onclick: () => this.open(row)}, element('td', {}, swatch(row.colour), first), element('td', {}, element('button', {id: `row-${index}`}, name)),
                   ...rest.map(([text]) => element('td', {}, text)));
  }

  draw() {
    const own = this.matching(this.rows), listed = new Set(this.search.value ? own.flatMap(row => row.items) : []);
    const rows = this.search.value.trim() ? [...own, ...this.matching(this.others()).filter(row => !listed.has(row.items[0]))] : own;
    const totals = this.columns.map(({total}, i) => i === 1 ? counted(rows.length, 'row') : total?.(sumOf(own, row => row.cells[i][1] ?? 0)) ?? '');
    const more = () => {
      const first = this.shown;
      this.shown *= 3;
      this.draw();
      document.getElementById(`row-${first}`)?.focus();
    };
    refill(this.holder,
           element('table', {}, element('thead', {}, element('tr', {}, ...this.columns.map((column, i) => this.headingOf(column, i))),
                                        element('tr', {className: 'totals'}, ...totals.map(text => element('td', {}, text)))),
                   element('tbody', {}, ...rows.slice(0, this.shown).map((row, i) => this.rowOf(row, i)))),
           rows.length > this.shown && element('button', {id: 'more', onclick: more}, 'Show more'));
  }
}
