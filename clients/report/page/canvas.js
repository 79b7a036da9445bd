// Draws a whole scene on one canvas. Positions are projected once, and nothing is redrawn while the map is dragged.
import {PALETTE} from './palette.js';

/** @typedef {import('./atlas.js').Spot} Spot */

/** Anything that a map shows, and that can be picked. */
export class Item {
  /** @type {'site'|'upgrade'|'street'|'drop'|'hop'|'link'|'point'|'candidate'|'route'|'hub'|'cable'} */
  kind = 'point';
  id = '';
  label = '';
  /** @type {Spot[]} one for a place, and none where it is unknown */
  path = [];
  colour = PALETTE.ink;
  /** Stages are positions among the years. What stands already has -1. */
  stage = 0;
  /** From when a point is served, or a site is gone. */
  until = Infinity;
  cost = 0;
  length = 0;
  note = '';
  /** It is built in only some of the scenarios, or of a sweep's plans. */
  depends = false;
  tier = 0;
  /** A site's, in pixels at zoom 0. */
  radius = 0;
  /** @type {(?number)[]} by stage */
  loads = [];
  capacity = 0;
  fee = 0;
  /** @type {Item[]} of a mast */
  upgrades = [];

  /** @param {Partial<Item>} properties */
  constructor(properties) {
    Object.assign(this, properties);
  }

  /** @param {number} stage @returns {boolean} */
  stands(stage) {
    return this.stage <= stage && stage < this.until;
  }

  /** A mast and its upgrades carry the load together. @param {number} stage @returns {{load: number, capacity: number, isFull: boolean}} */
  usage(stage) {
    const sum = {load: 0, capacity: 0};
    for (const part of [this, ...this.upgrades].filter(own => own.stands(stage) && own.capacity > 0))
      [sum.load, sum.capacity] = [sum.load + (part.loads[stage] ?? 0), sum.capacity + part.capacity];
    return {...sum, isFull: sum.capacity > 0 && sum.load >= sum.capacity * (1 - 1e-6)};
  }

  /** @returns {Spot} */
  middle() {
    const one = this.path[(this.path.length - 1) >> 1], other = this.path[this.path.length >> 1];
    return {x: (one.x + other.x) / 2, y: (one.y + other.y) / 2};
  }
}

/**
 * @typedef {{builds: Item[], demand: Item[], routes: Item[], candidates: Item[], plant: Item[], roots: Spot[], labels: {text: string, at: Spot}[],
 *            colourOf: (stage: number) => string, relief?: import('./relief.js').Relief}} Scene
 * @typedef {{stage: number, reach?: boolean, demand?: boolean, cables?: boolean, candidates?: boolean}} Layers
 *
 * What was picked, the nearest spot of it, and the straight piece that holds that. A row of a list can stand for many.
 * @typedef {{item: Item, spot: Spot, segment: Spot[], isOneOfMany?: boolean}} Find
 */

/** @template T @param {T[]} items @param {(item: T) => string} keyOf @returns {T[][]} in the order of their first members */
export function groupsOf(items, keyOf) {
  /** @type {Map<string, T[]>} */
  const groups = new Map();
  for (const item of items)
    groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return [...groups.values()];
}

/** @param {Spot} spot @param {Spot} from @param {Spot} to @returns {Spot} */
function nearestOn(spot, from, to) {
  const x = to.x - from.x, y = to.y - from.y;
  const share = Math.max(0, Math.min(1, ((spot.x - from.x) * x + (spot.y - from.y) * y) / (x * x + y * y) || 0));
  return {x: from.x + share * x, y: from.y + share * y};
}

export class PlanCanvas {
  /** @param {import('./atlas.js').Atlas} atlas @param {Scene} scene */
  constructor(atlas, scene) {
    this.atlas = atlas;
    this.scene = scene;
    /** @type {Layers} */
    this.layers = {stage: 0};
    this.canvas = document.createElement('canvas');
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext('2d'));
    /** @type {Item[]} what is drawn of it */
    this.plant = [];
    /** @type {Item[]} that are pointed out */
    this.marked = [];
    /** @type {{x: number, y: number, width: number}[]} */
    this.labelled = [];
    this.scale = 1;
    /** @type {{corner: Spot, size: Spot}} in pixels */
    this.window = {corner: {x: 0, y: 0}, size: {x: 0, y: 0}};
    this.redraw = () => this.draw(this.layers);
    atlas.frame([...scene.builds, ...scene.demand].flatMap(item => item.path).concat(scene.roots));
    atlas.map.getPanes().overlayPane.append(this.canvas);
    atlas.map.on('moveend resize', this.redraw);
  }

  remove() {
    this.atlas.map.closePopup().off('moveend resize', this.redraw);
    this.canvas.remove();
  }

  /** @param {Item[]} items */
  mark(items) {
    this.marked = items;
    this.redraw();
  }

  /** @param {Spot} spot @returns {[number, number]} */
  onScreen(spot) {
    return [spot.x * this.scale - this.window.corner.x, spot.y * this.scale - this.window.corner.y];
  }

  /** Whether the box round it comes into view. @param {Spot[]} path @param {number} margin in pixels @returns {boolean} */
  isVisible(path, margin) {
    const {corner, size} = this.window;
    let sides = 0;
    for (const spot of path) {
      const x = spot.x * this.scale - corner.x, y = spot.y * this.scale - corner.y;
      sides |= Number(x > -margin) | Number(y > -margin) << 1 | Number(x < size.x + margin) << 2 | Number(y < size.y + margin) << 3;
    }
    return sides === 0b1111;
  }

  clear() {
    const {map} = this.atlas, size = map.getSize(), density = document.body.classList.contains('printing') ? 3 : window.devicePixelRatio;
    this.scale = map.getZoomScale(map.getZoom(), 0);
    this.window = {corner: map.getPixelBounds().getTopLeft(), size};
    L.DomUtil.setPosition(this.canvas, map.containerPointToLayerPoint([0, 0]));
    Object.assign(this.canvas, {width: size.x * density, height: size.y * density});
    Object.assign(this.canvas.style, {width: `${size.x}px`, height: `${size.y}px`});
    this.pen.scale(density, density);
  }

  /** @param {Layers} layers */
  draw(layers) {
    const {builds, routes, candidates, plant, roots, relief} = this.scene, {stage} = layers;
    this.layers = layers;
    this.clear();
    const standing = builds.filter(build => build.path.length > 0 && build.stands(stage)).reverse();
    const masts = standing.filter(build => build.path.length === 1 && build.kind !== 'upgrade'), seen = masts.filter(mast => this.isVisible(mast.path, 12));
    const dot = Math.max(1.5, Math.min(6, 55 / Math.sqrt(seen.length + 1)));
    relief?.pictures(layers).forEach(picture => this.drawPicture(picture));
    this.drawLines(routes, PALETTE.route, 0.8);
    masts.filter(mast => layers.reach && mast.radius > 0).forEach(mast => this.drawReach(mast));
    this.drawMarks();
    if (layers.candidates)
      this.drawCandidates(candidates.filter(site => this.isVisible(site.path, 8)));
    if (layers.demand)
      this.drawDemand();
    builds.filter(build => build.path.length > 0 && build.until <= stage).forEach(build => this.drawRemoved(build, dot));
    this.drawRoutes(standing.filter(build => build.path.length > 1));
    this.plant = plant.filter(item => item.stage <= stage && (layers.cables || item.kind === 'hub') && item.path.length > 0);
    this.drawPlant();
    seen.forEach(mast => this.drawMast(mast, dot));
    roots.forEach(root => this.drawRoot(root));
    this.drawLabels();
  }

  /** @param {import('./relief.js').Picture} picture */
  drawPicture({image, corners}) {
    const [[left, top], [right, bottom]] = corners.map(corner => this.onScreen(corner));
    this.pen.drawImage(image, left, top, right - left, bottom - top);
  }

  /** In short batches: one long path is far slower to fill. @param {Item[]} lines @param {string} colour @param {number} width @param {number[]} dashes */
  drawLines(lines, colour, width, dashes = []) {
    const {pen} = this, visible = lines.filter(line => this.isVisible(line.path, width)), batch = 32;
    // A city at once is drawn in hairlines, which cost a fraction of the others.
    const isCrowded = visible.length > 5000;
    Object.assign(pen, {strokeStyle: colour, lineWidth: isCrowded ? Math.min(width, 1 / window.devicePixelRatio) : width, lineCap: isCrowded ? 'butt' : 'round', lineJoin: 'round'});
    pen.setLineDash(dashes);
    for (let first = 0; first < visible.length; first += batch) {
      pen.beginPath();
      for (const {path} of visible.slice(first, first + batch))
        path.forEach((spot, i) => i ? pen.lineTo(...this.onScreen(spot)) : pen.moveTo(...this.onScreen(spot)));
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  /** Earlier routes are the trunks, and are drawn wider. @param {Item[]} routes */
  drawRoutes(routes) {
    for (const alike of groupsOf(routes, route => `${route.stage} ${route.kind} ${route.depends}`)) {
      const [{stage, kind, depends, colour}] = alike;
      this.drawLines(alike, this.layers.cables ? PALETTE.route : colour, kind === 'drop' ? 1 : 1.3 + 2 / (Math.max(stage, 0) + 1),
                     depends ? [1, 4] : kind === 'hop' ? [8, 7] : []);
    }
  }

  /** Higher tiers' cables are wider, so they show beside the lower ones on top of them. Hubs are diamonds. */
  drawPlant() {
    const byTier = [...this.plant].sort((one, other) => other.tier - one.tier);
    for (const cables of groupsOf(byTier.filter(item => item.kind === 'cable'), cable => String(cable.tier)))
      this.drawLines(cables, cables[0].colour, (0.8 + 1.3 * cables[0].tier) * (this.atlas.map.getZoom() > 16 ? 1.6 : 1));
    const hubs = byTier.filter(item => item.kind === 'hub' && this.isVisible(item.path, 8)).reverse();
    for (const hub of hubs) {
      const size = hub.tier > 0 ? 4 + hub.tier : Math.min(5, 40 / Math.sqrt(hubs.length));
      Object.assign(this.pen, {fillStyle: hub.colour, strokeStyle: '#fff', lineWidth: size / 4});
      this.tracePolygon(hub.path[0], 1.5 * size, [[0, 1], [1, 0], [0, -1], [-1, 0]]);
      this.pen.fill();
      this.pen.stroke();
    }
  }

  drawMarks() {
    this.drawLines(this.marked.filter(item => item.path.length > 1), PALETTE.marked, 10);
    this.pen.fillStyle = PALETTE.marked;
    for (const spot of this.marked.flatMap(item => item.path.length === 1 ? item.path : [])) {
      this.traceCircle(spot, 12);
      this.pen.fill();
    }
  }

  /** @param {Spot} spot @param {number} radius in pixels @param {number} share of a whole turn, from the top */
  traceCircle(spot, radius, share = 1) {
    this.pen.beginPath();
    this.pen.arc(...this.onScreen(spot), radius, -Math.PI / 2, 2 * Math.PI * share - Math.PI / 2);
  }

  /** @param {Spot} spot @param {number} size in pixels @param {number[][]} corners to the right and down, in that size */
  tracePolygon(spot, size, corners) {
    const [x, y] = this.onScreen(spot);
    this.pen.beginPath();
    corners.forEach(([right, down]) => this.pen.lineTo(x + right * size, y + down * size));
    this.pen.closePath();
  }

  /** @param {Spot} root */
  drawRoot(root) {
    Object.assign(this.pen, {fillStyle: PALETTE.ink, strokeStyle: '#fff', lineWidth: 2});
    this.tracePolygon(root, 6, [[-1, -1], [1, -1], [1, 1], [-1, 1]]);
    this.pen.fill();
    this.pen.stroke();
  }

  /** The largest first, and none that would crowd an earlier one. */
  drawLabels() {
    Object.assign(this.pen, {font: '600 12px system-ui, sans-serif', textAlign: 'center', lineJoin: 'round', lineWidth: 3.5,
                             strokeStyle: '#fffffff0', fillStyle: PALETTE.ink});
    this.labelled = [];
    for (const {text, at} of this.scene.labels) {
      const [x, y] = this.onScreen(at), width = this.pen.measureText(text).width;
      if (this.labelled.length >= 16 || !this.isVisible([at], 0) ||
          this.labelled.some(other => Math.abs(other.x - x) < (other.width + width) / 2 + 30 && Math.abs(other.y - y) < 45))
        continue;
      this.labelled.push({x, y, width});
      this.pen.strokeText(text, x, y - 10);
      this.pen.fillText(text, x, y - 10);
    }
  }

  /** @param {Item} mast */
  drawReach(mast) {
    if (!this.isVisible(mast.path, mast.radius * this.scale))
      return;
    this.traceCircle(mast.path[0], mast.radius * this.scale);
    Object.assign(this.pen, {fillStyle: `${mast.colour}24`, strokeStyle: `${mast.colour}80`, lineWidth: 0.8});
    this.pen.fill();
    this.pen.stroke();
  }

  /** @param {Item[]} sites */
  drawCandidates(sites) {
    for (const site of sites) {
      Object.assign(this.pen, {strokeStyle: site.colour, lineWidth: 1});
      this.traceCircle(site.path[0], Math.max(2, Math.min(6, 120 / Math.sqrt(sites.length))));
      this.pen.stroke();
    }
  }

  /** With a triangle above it for its upgrades, and an arc round it that is whole where it is full. @param {Item} mast @param {number} size in pixels */
  drawMast(mast, size) {
    const [fillStyle, strokeStyle] = mast.depends ? ['#fff', mast.colour] : [mast.colour, '#fff'], {pen} = this, [at] = mast.path;
    Object.assign(pen, {fillStyle, strokeStyle, lineWidth: size / (mast.depends ? 2.2 : 3.5)});
    this.traceCircle(at, size);
    pen.fill();
    pen.stroke();
    const upgrade = mast.upgrades.findLast(part => part.stands(this.layers.stage)), {load, capacity, isFull} = mast.usage(this.layers.stage);
    if (upgrade) {
      pen.fillStyle = upgrade.colour;
      this.tracePolygon(at, size, [[-1.2, -2.2], [1.2, -2.2], [0, -4.2]]);
      pen.fill();
    }
    if (load > 0) {
      Object.assign(pen, {strokeStyle: isFull ? PALETTE.full : PALETTE.served, lineWidth: 1.5});
      this.traceCircle(at, 1.6 * size, load / capacity);
      pen.stroke();
    }
  }

  /** @param {Item} site @param {number} size in pixels */
  drawRemoved(site, size) {
    Object.assign(this.pen, {strokeStyle: this.scene.colourOf(site.until), lineWidth: 1.2});
    this.tracePolygon(site.path[0], size, [[0, 0], [-1, -1], [1, 1], [0, 0], [-1, 1], [1, -1]]);
    this.pen.stroke();
  }

  drawDemand() {
    const {stage} = this.layers, visible = this.scene.demand.filter(point => this.isVisible(point.path, 4));
    const size = Math.max(1, Math.min(6, 100 / Math.sqrt(visible.length)));
    /** @type {(point: Item) => string} */
    const colourOf = point => point.stage > stage ? PALETTE.future : point.until <= stage ? point.colour : PALETTE.missed;
    for (const alike of groupsOf(visible, colourOf).sort(([one], [other]) => Number(one.stands(stage)) - Number(other.stands(stage)))) {
      const width = alike[0].stands(stage) ? size + 1.5 : size;
      this.pen.fillStyle = colourOf(alike[0]);
      for (const point of alike) {
        const [x, y] = this.onScreen(point.path[0]);
        this.pen.fillRect(x - width / 2, y - width / 2, width, width);
      }
    }
  }

  /** @param {Item[]} items @param {Spot} pointer in the container @param {number} reach in pixels @param {(item: Item) => number} handicapOf @returns {?Find} */
  nearestOf(items, pointer, reach, handicapOf = () => 0) {
    const target = this.atlas.spotUnder(pointer);
    let found = null, least = Infinity;
    for (const item of items) {
      for (let i = Number(item.path.length > 1); i < item.path.length; i++) {
        const from = item.path[Math.max(i - 1, 0)], spot = nearestOn(target, from, item.path[i]);
        const distance = Math.hypot(spot.x - target.x, spot.y - target.y) * this.scale;
        if (distance < reach && distance + handicapOf(item) < least)
          [found, least] = [{item, spot, segment: [from, item.path[i]]}, distance + handicapOf(item)];
      }
    }
    return found;
  }

  /** What is drawn there. A place wins over a line through it, and a build over what lies beneath it. @param {Spot} pointer @param {number} reach @returns {?Find} */
  find(pointer, reach) {
    const {builds, demand, routes, candidates} = this.scene, {stage} = this.layers;
    const drawn = [...this.plant, ...builds.filter(build => build.stage <= stage && build.kind !== 'upgrade'), ...this.layers.candidates ? candidates : [],
                   ...this.layers.demand ? demand : [], ...routes];
    const handicaps = {hub: -8, site: -8, upgrade: 0, candidate: -6, point: -5, cable: -1, street: 0, link: 0, hop: 0, drop: 1, route: 3};
    return this.nearestOf(drawn, pointer, reach, item => handicaps[item.kind] - item.tier / 10);
  }
}
