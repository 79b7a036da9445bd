// What the views of a plan, a difference and a network share: a scene on the map, its legend, and its popups.
import {PlanCanvas} from './canvas.js';
import {element, refill} from './dom.js';

/**
 * @typedef {import('./canvas.js').Item} Item
 * @typedef {import('./canvas.js').Find} Find
 * @typedef {{plan?: ?string, scenario?: ?string, stage?: ?string}} Choice of what a page with several shows
 *
 * Where a view goes. `actionsFor` adds to a popup, and `choose` is asked for another view of the same data.
 * @typedef {{atlas: import('./atlas.js').Atlas, side: HTMLElement, choose: (choice: Choice) => void, actionsFor?: (find: Find) => import('./dom.js').Child}} Host
 */

export class View {
  /** @param {Host} host @param {import('./canvas.js').Scene} scene @param {(item: Item) => string[]} describe its sentences */
  constructor(host, scene, describe) {
    this.host = host;
    this.describe = describe;
    this.canvas = new PlanCanvas(host.atlas, scene);
    /** Brings the popup that is open up to date. */
    this.retell = () => {};
    host.atlas.onPick = (pointer, reach) => {
      const find = this.canvas.find(pointer, reach);
      if (find)
        this.pointOut(find, [find.item]);
    };
  }

  close() {
    this.canvas.remove();
  }

  /** @param {Find} find @param {Item[]} marked @param {() => string[]} sentences @param {string} title */
  pointOut(find, marked, sentences = () => this.describe(find.item), title = find.item.label || 'Route') {
    const words = element('div'), retell = () => refill(words, ...sentences().filter(Boolean).map(sentence => element('p', {}, `${sentence}.`)));
    retell();
    this.host.atlas.tell(element('div', {ariaLabel: title}, element('b', {}, title), words, this.host.actionsFor?.(find)), find.spot, () => {
      this.retell = () => {};
      this.canvas.mark([]);
    });
    this.retell = () => {
      retell();
      this.host.atlas.popup?.update();
    };
    this.canvas.mark(marked);
  }

  /** Shows all that a row of a list stands for. @param {import('./list.js').Row} row @param {(items: Item[]) => string[]} describeAll */
  openRow(row, describeAll) {
    const placed = row.items.filter(item => item.path.length > 0), [item] = placed;
    if (!item)
      return;
    this.host.atlas.reveal(placed.flatMap(own => own.path));
    this.pointOut({item, spot: item.middle(), segment: item.path, isOneOfMany: placed.length > 1}, placed, () => row.items.length > 1 ? describeAll(row.items) : this.describe(item), row.cells[1][0]);
  }

  /** @param {import('./dom.js').Child[][]} keys @param {import('./dom.js').Child[]} switches @returns {HTMLElement} */
  legendOf(keys, ...switches) {
    return element('div', {id: 'legend', className: 'card', hidden: !this.host.atlas.space},
                   element('div', {id: 'keys'}, ...keys.map(key => element('span', {}, ...key))), ...switches, this.host.atlas.background);
  }
}
