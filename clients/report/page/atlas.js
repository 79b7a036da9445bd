// The map itself: its projection, its popup, its background, and how it takes a mouse, a finger, keys and paper.
import {element} from './dom.js';

/**
 * A place in pixels at zoom 0.
 * @typedef {{x: number, y: number}} Spot
 *
 * What every page's data begins with. Its rows stand in the pool that follows it.
 * @typedef {{title: string, space?: 'geo'|'plane', currency?: string, tiles: string, tilesCredit?: string, hasOwnTiles: boolean, isFromOsm: boolean,
 *            plans?: import('./plan.js').Run[], sweep?: import('./curve.js').Sweep, network?: import('./network_view.js').Network,
 *            difference?: import('./diff_view.js').Difference, files?: string}} Heading
 * @typedef {[Heading, ...any[]]} PageData
 */

const OSM = ['© OpenStreetMap contributors', 'https://www.openstreetmap.org/copyright'];
// In pixels: how near a pointer must come.
const REACH = {mouse: 10, finger: 22};
/** @type {Record<string, number>} Leaflet's own keys zoom three steps with Shift, which many keyboards need for the plus. */
const ZOOM_KEYS = {'+': 1, '=': 1, '-': -1, '_': -1};

/** Leaflet takes it as HTML. @param {string} text @param {string} href @returns {string} */
const credit = (text, href) => element('a', {href, target: '_blank', rel: 'noopener'}, text).outerHTML;

export class Atlas {
  /** @param {HTMLElement} holder @param {Heading} heading */
  constructor(holder, heading) {
    const sheet = element('div', {id: 'map', role: 'application', ariaLabel: 'Map. The arrow keys move it, plus and minus zoom, 0 shows all, and Enter picks what is under the cross.'});
    /** For the legend and the like. */
    this.cards = element('div');
    holder.replaceChildren(sheet, element('div', {id: 'cross'}), this.cards);
    if (!heading.space)
      holder.append(element('p', {id: 'no-map'}, 'The input has no coordinates, so there is no map.'));
    this.space = heading.space;
    this.crs = heading.space === 'geo' ? L.CRS.EPSG3857 : L.CRS.Simple;
    this.map = L.map(sheet, {crs: this.crs, zoomSnap: 0, zoomAnimation: false, fadeAnimation: false, minZoom: heading.space === 'geo' ? 0 : -40, maxZoom: 22});
    this.map.attributionControl.setPrefix('Leaflet');
    if (heading.space === 'geo')
      L.control.scale({imperial: false}).addTo(this.map);
    if (heading.isFromOsm)
      this.map.attributionControl.addAttribution(credit(OSM[0], OSM[1]));
    this.background = this.offerBackground(heading);
    /** @type {?number} */
    this.meridian = null;
    /** @type {?L.LatLngBounds} all that there is to see */
    this.extent = null;
    /** @type {(pointer: Spot, reach: number) => void} */
    this.onPick = () => {};
    /** @type {?L.Popup} */
    this.popup = null;
    this.listen(sheet);
    const showAll = element('a', {id: 'show-all', href: '#', role: 'button', title: 'Show all', ariaLabel: 'Show all'}, '⤢');
    L.DomEvent.disableClickPropagation(showAll).on(showAll, 'click', event => {
      event.preventDefault();
      this.showAll();
    });
    this.map.zoomControl.getContainer()?.append(showAll);
  }

  /** @param {HTMLElement} sheet */
  listen(sheet) {
    this.map.on('click', event => {
      const {containerPoint, originalEvent} = /** @type {L.LeafletMouseEvent} */ (event);
      this.onPick(containerPoint, /** @type {PointerEvent} */ (originalEvent).pointerType === 'touch' ? REACH.finger : REACH.mouse);
    });
    sheet.addEventListener('keydown', event => {
      if (event.key === 'Escape') {
        this.map.closePopup();
      } else if (event.key === 'Enter' && event.target === sheet) {
        event.preventDefault();
        this.onPick(this.map.getSize().divideBy(2), 2 * REACH.finger);
      } else if (event.target === sheet && !event.ctrlKey && !event.metaKey && (event.key in ZOOM_KEYS || event.key === '0')) {
        event.stopPropagation();
        if (event.key === '0')
          this.showAll();
        else
          this.map.setZoom(this.map.getZoom() + ZOOM_KEYS[event.key]);
      }
    });
    // Leaflet hears keys only after a click, or a focus that it has seen.
    sheet.addEventListener('focus', () => this.map.fire('focus'));
  }

  /** OpenStreetMap's own tiles require a Referer, which a page that is opened from a file does not send. @param {Heading} heading @returns {?HTMLElement} */
  offerBackground(heading) {
    if (heading.space !== 'geo' || !heading.tiles || (!heading.hasOwnTiles && location.protocol === 'file:'))
      return null;
    const home = new URL(heading.tiles.replace('{s}.', ''));
    const [text, href] = heading.hasOwnTiles ? [`Map: ${home.hostname}`, home.origin] : OSM;
    const tiles = L.tileLayer(heading.tiles, {maxNativeZoom: 19, maxZoom: 22, opacity: 0.6, attribution: credit(heading.tilesCredit ?? text, href)});
    const box = element('input', {type: 'checkbox', id: 'background', onchange: () => box.checked ? tiles.addTo(this.map) : tiles.remove()});
    return element('label', {}, box, ' Background map (online)');
  }

  /** Longitudes stay near the first, so that a plan across the date line is in one piece. @param {number[]} flat x, y, x, y... @returns {Spot[]} */
  project(flat) {
    const spots = [];
    for (let i = 0; i < flat.length; i += 2) {
      this.meridian ??= flat[i];
      const turns = this.space === 'geo' && Math.abs(this.meridian) > 90 ? Math.round((flat[i] - this.meridian) / 360) : 0;
      spots.push(this.crs.latLngToPoint(L.latLng(flat[i + 1], flat[i] - 360 * turns), 0));
    }
    return spots;
  }

  /** @param {Spot} spot @returns {L.LatLng} */
  locate(spot) {
    return this.crs.pointToLatLng(L.point(spot.x, spot.y), 0);
  }

  /** @param {Spot} pointer in the container @returns {Spot} */
  spotUnder(pointer) {
    return this.map.project(this.map.containerPointToLatLng([pointer.x, pointer.y]), 0);
  }

  /** Pixels at zoom 0 in a unit of length. @param {Spot} spot @returns {number} */
  unitAt(spot) {
    return this.space === 'geo' ? 256 / (40075016.686 * Math.cos(this.locate(spot).lat * Math.PI / 180)) : 1;
  }

  /** @param {Spot[]} spots @returns {L.LatLngBounds} */
  boundsOf(spots) {
    const low = {x: Infinity, y: Infinity}, high = {x: -Infinity, y: -Infinity};
    for (const {x, y} of spots)
      [low.x, low.y, high.x, high.y] = [Math.min(low.x, x), Math.min(low.y, y), Math.max(high.x, x), Math.max(high.y, y)];
    return spots.length > 0 ? L.latLngBounds(this.locate(low), this.locate(high)) : L.latLngBounds([0, 0], [1, 1]);
  }

  /** @param {L.LatLngBounds} bounds */
  fit(bounds) {
    this.map.fitBounds(bounds, {paddingTopLeft: [40, 90], paddingBottomRight: [40, 110], maxZoom: 18, animate: false});
  }

  showAll() {
    if (this.extent)
      this.fit(this.extent);
  }

  /** Moves only the first time, or where none of it would be seen. @param {Spot[]} spots */
  frame(spots) {
    const extent = this.boundsOf(spots);
    if (!this.extent || (spots.length > 0 && !this.map.getBounds().intersects(extent)))
      this.fit(extent);
    this.extent = extent;
  }

  /** Brings a point into view, and makes lines large enough to follow. @param {Spot[]} spots */
  reveal(spots) {
    if (spots.length > 1)
      this.fit(this.boundsOf(spots).pad(0.8));
    else if (!this.map.getBounds().pad(-0.15).contains(this.locate(spots[0])))
      this.map.panTo(this.locate(spots[0]), {animate: false});
    this.map.getContainer().scrollIntoView({block: 'nearest'});
  }

  /** It takes the focus, and gives it back when it closes. @param {HTMLElement} content @param {Spot} spot @param {() => void} onClose */
  tell(content, spot, onClose) {
    this.map.closePopup();
    const opener = document.activeElement;
    const popup = this.popup = L.popup({autoPan: false, maxWidth: 320}).setLatLng(this.locate(spot)).setContent(content).openOn(this.map);
    this.map.panInside(this.locate(spot), {paddingTopLeft: [175, content.offsetHeight + 130], paddingBottomRight: [175, 110], animate: false});
    Object.assign(content, {tabIndex: -1, role: 'dialog'}).focus({preventScroll: true});
    popup.on('remove', () => {
      if (opener instanceof HTMLElement && (document.activeElement === document.body || content.contains(document.activeElement)))
        opener.focus({preventScroll: true});
      onClose();
    });
  }

  /**
   * The browser lays out for print only after this event, so the page takes the paper's size by itself.
   * @param {HTMLElement} aside @returns {() => void} what undoes it
   */
  layOutForPaper(aside) {
    const centre = this.map.getCenter(), zoom = this.map.getZoom();
    this.map.closePopup();
    document.body.classList.add('printing');
    for (let shrink = 1; shrink > 0.4 && aside.scrollHeight > aside.clientHeight; shrink -= 0.04)
      aside.style.setProperty('--shrink', String(shrink));
    this.map.invalidateSize();
    this.showAll();
    return () => {
      document.body.classList.remove('printing');
      this.map.invalidateSize().setView(centre, zoom, {animate: false});
    };
  }
}

/** @param {() => ?{atlas: Atlas, aside: HTMLElement}} current */
export function prepareForPrint(current) {
  addEventListener('beforeprint', () => {
    const shown = current(), undo = shown?.atlas.layOutForPaper(shown.aside);
    addEventListener('afterprint', () => undo?.(), {once: true});
  });
}
