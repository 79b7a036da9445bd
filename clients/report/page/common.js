// What all pages share. Users' text only ever reaches a page as text nodes.
'use strict';

/**
 * A place in pixels at zoom 0.
 * @typedef {{x: number, y: number}} Spot
 */

const data = JSON.parse(document.getElementById('plan').textContent), whole = data[0];
// A page shows one plan in one future. To switch, it loads again, with the choice and the view in its address.
const address = new URLSearchParams(location.hash.slice(1));
const crs = whole.space === 'geo' ? L.CRS.EPSG3857 : L.CRS.Simple;
const ROWS_AT_A_TIME = 200, OSM = ['© OpenStreetMap contributors', 'https://www.openstreetmap.org/copyright'];

/** @param {number} position @returns {Array} */
const fromPool = position => data[position + 1];
/** @param {string} id @returns {HTMLElement} */
const byId = id => document.getElementById(id);
/** @param {number} value @returns {string} */
const inFull = value => value.toLocaleString('en', {maximumFractionDigits: Math.abs(value) < 1000 ? 2 : 0});
/** @param {number} value @returns {string} */
const inShort = value => Math.abs(value) >= 1e5 ? value.toLocaleString('en', {notation: 'compact', maximumSignificantDigits: 3})
  : Math.abs(value) < 0.1 ? value.toLocaleString('en', {maximumSignificantDigits: 2}) : inFull(value);
/** @param {number} value @param {(value: number) => string} format @returns {string} */
const money = (value, format = inFull) => `${value < 0 ? '-' : ''}${whole.currency ?? ''}${format(Math.abs(value))}`;
/** @param {number} metres @returns {string} */
const inLength = metres => metres < 1000 ? `${Math.round(metres)} m` : `${inFull(Math.round(metres / 100) / 10)} km`;
/** @param {number} count @param {string} noun @returns {string} */
const counted = (count, noun) => `${inFull(count)} ${noun}${count === 1 ? '' : 's'}`;

/** @param {string} tag @param {...(Node|string)} children @returns {HTMLElement} */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @param {string} colour @returns {HTMLElement} */
function swatch(colour) {
  return Object.assign(element('i'), {className: 'swatch', style: `background: ${colour}`});
}

/** @param {[string, string][]} figures each with its caption */
function fillFigures(figures) {
  byId('figures').append(...figures.map(([figure, caption]) => element('div', element('strong', figure), element('span', caption))));
}

/** @template T @param {T[]} items @param {(item: T) => HTMLElement} rowOf */
function fillRows(items, rowOf) {
  const body = document.querySelector('#rows tbody');
  body.replaceChildren();
  byId('more').onclick = () => {
    body.append(...items.slice(body.children.length, body.children.length + ROWS_AT_A_TIME).map(rowOf));
    byId('more').hidden = body.children.length >= items.length;
  };
  byId('more').onclick();
}

let meridian;
/** Longitudes stay near the first, so that a plan across the date line is in one piece. @param {number[]} flat @returns {Spot[]} */
function project(flat) {
  const spots = [];
  for (let i = 0; i < flat.length; i += 2) {
    meridian ??= flat[i];
    const turns = whole.space === 'geo' && Math.abs(meridian) > 90 ? Math.round((flat[i] - meridian) / 360) : 0;
    spots.push(crs.latLngToPoint(L.latLng(flat[i + 1], flat[i] - 360 * turns), 0));
  }
  return spots;
}

/** Leaflet takes it as HTML. @param {string} text @param {string} href @returns {string} */
const credit = (text, href) => Object.assign(element('a', text), {href, target: '_blank', rel: 'noopener'}).outerHTML;

/** OpenStreetMap's own tiles require a Referer, which a page that is opened from a file does not send. @param {L.Map} map */
function offerBackground(map) {
  const home = new URL(whole.tiles.replace('{s}.', ''));
  const [text, href] = whole.hasOwnTiles ? [`Map: ${home.hostname}`, home.origin] : OSM;
  const tiles = L.tileLayer(whole.tiles, {maxNativeZoom: 19, maxZoom: 22, opacity: 0.6, attribution: credit(whole.tilesCredit ?? text, href)});
  byId('background-option').hidden = !whole.hasOwnTiles && location.protocol === 'file:';
  byId('background').onchange = event => event.target.checked ? tiles.addTo(map) : tiles.remove();
}

/** The browser lays out for print only after this event, so the page takes the paper's size by itself. @param {L.Map} map @param {() => void} fit */
function prepareForPrint(map, fit) {
  const aside = document.querySelector('aside');
  let view;
  addEventListener('beforeprint', () => {
    view = [map.getCenter(), map.getZoom()];
    document.body.classList.add('printing');
    for (let zoom = 1; zoom > 0.4 && aside.scrollHeight > aside.clientHeight; zoom -= 0.04)
      aside.style.setProperty('--shrink', zoom);
    map.invalidateSize();
    fit();
  });
  addEventListener('afterprint', () => {
    document.body.classList.remove('printing');
    map.invalidateSize().setView(...view, {animate: false});
  });
}

/** @param {Spot[]} spots all that it must show @returns {L.Map} */
function makeMap(spots) {
  const map = L.map('map', {crs, zoomSnap: 0, zoomAnimation: false, minZoom: whole.space === 'geo' ? 0 : -40, maxZoom: 22});
  const extent = L.bounds(spots), corners = spots.length ? [map.unproject(extent.min, 0), map.unproject(extent.max, 0)] : [[0, 0], [1, 1]];
  const fit = () => map.fitBounds(corners, {paddingTopLeft: [40, 90], paddingBottomRight: [40, 110], maxZoom: 18, animate: false});
  map.attributionControl.setPrefix('Leaflet');
  fit();
  const [zoom, lat, lng] = (address.get('view') ?? '').split(',').map(parseFloat);
  if ([zoom, lat, lng].every(Number.isFinite))
    map.setView([lat, lng], zoom);
  if (whole.space === 'geo') {
    L.control.scale({imperial: false}).addTo(map);
    offerBackground(map);
  }
  if (whole.isFromOsm)
    map.attributionControl.addAttribution(credit(...OSM));
  byId('legend').hidden = !whole.space;
  byId('no-map').hidden = Boolean(whole.space);
  document.title = byId('title').textContent = whole.title;
  prepareForPrint(map, fit);
  return map;
}

/** @param {L.Map} map @param {Object<string, string|number>} choices */
function reloadWith(map, choices) {
  const {lat, lng} = map.getCenter();
  location.hash = new URLSearchParams({...Object.fromEntries(address), view: [map.getZoom(), lat, lng], ...choices});
  location.reload();
}
