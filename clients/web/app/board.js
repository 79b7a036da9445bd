// The map beside a project's tabs. It keeps its place while the views on it change.
import {Atlas} from '../../report/page/atlas.js';
import {element, refill} from '../../report/page/dom.js';
import {PlanView} from '../../report/page/plan_view.js';
import {viewOf} from '../../report/page/views.js';
import {Failure} from './api.js';
import {button, messageOf} from './forms.js';

/**
 * @typedef {import('../../report/page/atlas.js').PageData} PageData
 * @typedef {import('../../report/page/atlas.js').Spot} Spot
 * @typedef {import('../../report/page/view.js').Host} Host
 */

export class Board {
  constructor() {
    this.holder = element('div', {className: 'fill'});
    this.waiting = element('p', {id: 'waiting', className: 'card', role: 'status'});
    this.node = element('main', {}, this.holder, this.waiting);
    /** @type {?Atlas} */
    this.atlas = null;
    /** @type {?import('../../report/page/view.js').View} */
    this.view = null;
    /** @type {import('../../report/page/view.js').Choice} */
    this.wanted = {};
    this.tickets = 0;
    /** @type {?{data: PageData, side: HTMLElement}} */
    this.shown = null;
    /** Ends the drawing, if there is one. */
    this.stopDrawing = () => {};
    /** @type {?Promise<unknown>} what the user is doing on the map, which a new view would cut short */
    this.activity = null;
  }

  /** New views wait until it is done. @param {Promise<unknown>} work @returns {Promise<unknown>} */
  keepViewDuring(work) {
    /** @type {Promise<unknown>} */
    const activity = work.catch(() => {}).then(() => this.activity === activity && (this.activity = null));
    this.activity = activity;
    return work;
  }

  close() {
    this.tickets++;
    this.stopDrawing();
    this.view?.close();
    this.atlas?.map.remove();
  }

  /**
   * Only the last that was asked for is shown.
   * @param {Promise<PageData>} page @param {HTMLElement} side for its figures @param {Host['actionsFor']} [actionsFor] @param {boolean} isQuiet about waiting and failing
   * @returns {Promise<?PageData>} null where it is not shown
   */
  async show(page, side = element('div'), actionsFor = undefined, isQuiet = false) {
    const ticket = ++this.tickets;
    refill(this.waiting, !isQuiet && 'Drawing the map…');
    try {
      const data = await page;
      while (this.activity && ticket === this.tickets) {
        refill(this.waiting, data !== this.shown?.data && 'The map is brought up to date once you have finished here.');
        await this.activity;
      }
      if (ticket !== this.tickets)
        return null;
      refill(this.waiting);
      if (data !== this.shown?.data || side !== this.shown.side)
        this.draw(data, side, actionsFor);
      return data;
    } catch (error) {
      if (ticket === this.tickets && !(isQuiet && error instanceof Failure))
        refill(this.waiting, messageOf(error));
      return null;
    }
  }

  /** @param {PageData} data @param {HTMLElement} side @param {Host['actionsFor']} actionsFor */
  draw(data, side, actionsFor) {
    const {view} = this;
    if (view instanceof PlanView)
      this.wanted.stage = view.stage < view.plan.last ? String(view.stage) : null;
    this.stopDrawing();
    view?.close();
    if (!this.atlas || this.atlas.space !== data[0].space) {
      this.atlas?.map.remove();
      this.atlas = new Atlas(this.holder, data[0]);
    }
    /** @type {Host['choose']} */
    const choose = wanted => {
      this.wanted = {...wanted};
      this.draw(data, side, actionsFor);
    };
    this.shown = {data, side};
    this.view = viewOf({atlas: this.atlas, side, choose, actionsFor}, data, this.wanted);
  }

  /**
   * Lets the user put points on the map, by clicks or with Enter.
   * @param {string} words @param {number} least with 1, the first ends it @param {boolean} snaps to the routes
   * @returns {Promise<?Spot[]>} null if it is given up
   */
  sketch(words, least, snaps = false) {
    this.stopDrawing();
    const {atlas, view} = this;
    if (!atlas?.space || !view)
      throw new Failure('invalid_input', 'There is no map to draw on.');
    /** @type {Spot[]} */
    const spots = [];
    const {map} = atlas, {onPick} = atlas, style = {color: '#d9480f', interactive: false}, corners = L.layerGroup().addTo(map);
    const outline = (least > 2 ? L.polygon([], style) : L.polyline([], style)).addTo(corners);
    return new Promise(resolve => {
      /** @type {(isDone: boolean) => void} */
      const end = isDone => {
        Object.assign(atlas, {onPick});
        this.stopDrawing = () => {};
        corners.remove();
        card.remove();
        this.node.classList.remove('drawing');
        resolve(isDone ? spots : null);
      };
      const finish = Object.assign(button('finish', 'Finish', () => end(true), 'primary'), {disabled: true});
      const card = element('div', {id: 'sketch', className: 'card row'}, words, least > 1 && finish, button('give-up', 'Cancel', () => end(false)));
      atlas.onPick = (pointer, reach) => {
        const spot = (snaps && view.canvas.nearestOf(view.canvas.scene.routes, pointer, reach)?.spot) || atlas.spotUnder(pointer);
        spots.push(spot);
        outline.addLatLng(atlas.locate(spot));
        L.circleMarker(atlas.locate(spot), {...style, radius: 3}).addTo(corners);
        finish.disabled = spots.length < least;
        if (least === 1)
          end(true);
      };
      this.stopDrawing = () => end(false);
      this.node.classList.add('drawing');
      this.node.append(card);
      map.closePopup().getContainer().focus();
    });
  }

  /** As x and y, or longitude and latitude. @param {Spot} spot @returns {string[]} */
  coordinatesOf(spot) {
    const place = /** @type {Atlas} */ (this.atlas).locate(spot), {lng, lat} = this.atlas?.space === 'geo' ? place.wrap() : place;
    return [lng.toFixed(7), lat.toFixed(7)];
  }
}
