// Draws the whole plan on one canvas. Positions are projected once, and nothing is redrawn while the map is dragged.

const PALETTE = {existing: '#6b7280', served: '#55627a', future: '#d3d9e3', missed: '#e02424', full: '#d9480f', route: '#d5dbe5', ink: '#17233b'};
// From the homes up. The last is the exchange's, however many tiers there are.
const TIER_COLOURS = ['#0ca678', '#1c64d9', '#9c36b5', '#e8590c'];

/**
 * @typedef {{kind: string, label: string, stage: number, cost: number, radius: number, at: ?Spot, path: Spot[], until: number,
 *            loads: ?number[], capacity?: number, fee?: number, isUpgrade?: boolean, depends: boolean}} Build
 * @typedef {{label: string, stage: number, served: number, at: ?Spot}} Demand
 * @typedef {{label: string, tier: number, colour: string, stage: number, cost: number, at: ?Spot, path: Spot[], note: string}} Plant a hub or cable
 * @typedef {{routes: Spot[][], roots: Spot[], labels: {text: string, at: Spot}[], plant: Plant[], relief?: Relief}} Landmarks
 * @typedef {{stage: number, showsReach: boolean, showsDemand: boolean, showsCables?: boolean}} View
 */

class PlanCanvas {
  /**
   * @param {L.Map} map
   * @param {Build[]} builds in rising order of stage
   * @param {Demand[]} demand
   * @param {(stage: number) => string} colourOf
   * @param {Landmarks} landmarks
   */
  constructor(map, builds, demand, colourOf, landmarks = {routes: [], roots: [], labels: [], plant: []}) {
    this.landmarks = landmarks;
    this.map = map;
    this.builds = builds.filter(build => build.at);
    this.demand = demand.filter(point => point.at);
    this.colourOf = colourOf;
    /** @type {View} */
    this.view = {stage: 0, showsReach: true, showsDemand: true};
    this.canvas = document.createElement('canvas');
    this.pen = this.canvas.getContext('2d');
    /** @type {Plant[]} what is drawn of it */
    this.plant = [];
    this.scale = 1;
    this.corner = {x: 0, y: 0};
    map.getPanes().overlayPane.append(this.canvas);
    map.on('moveend resize', () => this.draw(this.view));
  }

  /** @param {Spot} spot @returns {[number, number]} */
  onScreen(spot) {
    return [spot.x * this.scale - this.corner.x, spot.y * this.scale - this.corner.y];
  }

  /** @param {View} view */
  draw(view) {
    const size = this.map.getSize(), density = document.body.classList.contains('printing') ? 3 : window.devicePixelRatio;
    this.view = view;
    this.size = size;
    this.scale = this.map.getZoomScale(this.map.getZoom(), 0);
    this.corner = this.map.getPixelBounds().min;
    L.DomUtil.setPosition(this.canvas, this.map.containerPointToLayerPoint([0, 0]));
    Object.assign(this.canvas, {width: size.x * density, height: size.y * density});
    Object.assign(this.canvas.style, {width: `${size.x}px`, height: `${size.y}px`});
    this.pen.scale(density, density);

    const standing = this.builds.filter(build => build.stage <= view.stage && view.stage < build.until).reverse();
    const crowding = Math.sqrt(standing.filter(build => build.path.length < 2 && this.isVisible(build.at, 0)).length + 1);
            this.drawUnbuilt();
    this.landmarks.relief?.pictures(view).forEach(picture => this.drawPicture(picture));
    if (view.showsReach)
      standing.filter(build => build.radius > 0 && !build.isUpgrade).forEach(build => this.drawReach(build));
    if (view.showsDemand)
      this.drawDemand();
    const dot = Math.max(1.5, Math.min(6, 55 / crowding));
    this.builds.filter(build => build.until <= view.stage).forEach(build => this.drawRemoved(build, dot));
    this.plant = this.landmarks.plant.filter(item => item.at && item.stage <= view.stage && (view.showsCables || item.path.length < 2));
    standing.filter(build => build.path.length > 1).forEach(build => this.drawRoute(build));
    this.plant.filter(item => item.path.length > 1).sort((one, other) => other.tier - one.tier).forEach(cable => this.drawCable(cable));
    const hubs = this.plant.filter(item => item.path.length < 2 && this.isVisible(item.at, 8)).sort((one, other) => one.tier - other.tier);
    hubs.forEach(hub => this.drawHub(hub, hub.tier > 0 ? 4 + hub.tier : Math.min(5, 40 / Math.sqrt(hubs.length))));
    standing.filter(build => build.path.length < 2).forEach(build => build.isUpgrade ? this.drawUpgrade(build, dot) : this.drawSite(build, dot));
    this.landmarks.roots.forEach(root => this.drawRoot(root));
    this.drawLabels();
  }

  /** @param {Spot[]} path */
  trace(path) {
    path.forEach((spot, i) => i ? this.pen.lineTo(...this.onScreen(spot)) : this.pen.moveTo(...this.onScreen(spot)));
  }

    /** @param {Picture} picture */
  drawPicture({image, corners}) {
    const [[left, top], [right, bottom]] = corners.map(corner => this.onScreen(corner));
    this.pen.drawImage(image, left, top, right - left, bottom - top);
  }

drawUnbuilt() {
    Object.assign(this.pen, {strokeStyle: PALETTE.route, lineWidth: 0.8});
    this.pen.beginPath();
    this.landmarks.routes.forEach(route => this.trace(route));
    this.pen.stroke();
  }

  /** @param {Spot} root */
  drawRoot(root) {
    const [x, y] = this.onScreen(root);
    Object.assign(this.pen, {fillStyle: PALETTE.ink, strokeStyle: '#fff', lineWidth: 2});
    this.pen.fillRect(x - 6, y - 6, 12, 12);
    this.pen.strokeRect(x - 6, y - 6, 12, 12);
  }

  /** The largest first, and none that would crowd an earlier one. */
  drawLabels() {
    Object.assign(this.pen, {font: '600 12px system-ui, sans-serif', textAlign: 'center', lineJoin: 'round', lineWidth: 3.5,
                             strokeStyle: '#fffffff0', fillStyle: PALETTE.ink});
    this.labelled = [];
    for (const {text, at} of this.landmarks.labels) {
      const [x, y] = this.onScreen(at), width = this.pen.measureText(text).width;
      if (this.labelled.length >= 16 || !this.isVisible(at, 0) ||
          this.labelled.some(other => Math.abs(other.x - x) < (other.width + width) / 2 + 30 && Math.abs(other.y - y) < 45))
        continue;
      this.labelled.push({text, x, y, width});
      this.pen.strokeText(text, x, y - 10);
      this.pen.fillText(text, x, y - 10);
    }
  }

  /** @param {Spot} spot @param {number} margin in pixels @returns {boolean} */
  isVisible(spot, margin) {
    const [x, y] = this.onScreen(spot);
    return x > -margin && y > -margin && x < this.size.x + margin && y < this.size.y + margin;
  }

  /** @param {Build} build @param {number} radius in pixels @returns {boolean} whether it can be seen */
  traceCircle(build, radius) {
    this.pen.beginPath();
    this.pen.arc(...this.onScreen(build.at), radius, 0, 2 * Math.PI);
    return this.isVisible(build.at, radius);
  }

  /** @param {Build} build */
  drawReach(build) {
    if (!this.traceCircle(build, build.radius * this.scale))
      return;
    Object.assign(this.pen, {fillStyle: `${this.colourOf(build.stage)}24`, strokeStyle: `${this.colourOf(build.stage)}80`, lineWidth: 0.8});
    this.pen.fill();
    this.pen.stroke();
  }

  /** @param {Build} build @param {number} size in pixels */
  drawSite(build, size) {
    if (!this.traceCircle(build, size))
      return;
    const [fillStyle, strokeStyle] = build.depends ? ['#fff', this.colourOf(build.stage)] : [this.colourOf(build.stage), '#fff'];
    Object.assign(this.pen, {fillStyle, strokeStyle, lineWidth: size / (build.depends ? 2.2 : 3.5)});
    this.pen.fill();
    this.pen.stroke();
    this.drawUsage(build, 1.6 * size);
  }

  /** An arc round the site, whole where it is full. @param {Build} build @param {number} radius in pixels */
  drawUsage(build, radius) {
    const share = build.loads[this.view.stage] / build.capacity;
    if (!(share > 0))
      return;
    Object.assign(this.pen, {strokeStyle: share > 0.999 ? PALETTE.full : PALETTE.served, lineWidth: 1.5});
    this.pen.beginPath();
    this.pen.arc(...this.onScreen(build.at), radius, -Math.PI / 2, 2 * Math.PI * share - Math.PI / 2);
    this.pen.stroke();
  }

  /** A triangle above its mast. @param {Build} build @param {number} size in pixels */
  drawUpgrade(build, size) {
    const [x, y] = this.onScreen(build.at);
    this.pen.fillStyle = this.colourOf(build.stage);
    this.pen.beginPath();
    [[-1.2, -2.4], [1.2, -2.4], [0, -4.4]].forEach(([right, down]) => this.pen.lineTo(x + right * size, y + down * size));
    this.pen.fill();
    this.drawUsage(build, 1.6 * size + 2);
  }

  /** @param {Build} build @param {number} size in pixels */
  drawRemoved(build, size) {
    const [x, y] = this.onScreen(build.at);
    Object.assign(this.pen, {strokeStyle: this.colourOf(build.until), lineWidth: 1.2});
    this.pen.beginPath();
    for (const side of [-size, size]) {
      this.pen.moveTo(x - size, y - side);
      this.pen.lineTo(x + size, y + side);
    }
    this.pen.stroke();
  }

  /** Earlier routes are the trunks, and are drawn wider. @param {Build} build */
  drawRoute(build) {
    Object.assign(this.pen, {strokeStyle: this.colourOf(build.stage), lineWidth: build.kind === 'drop' ? 1 : 1.3 + 2 / (Math.max(build.stage, 0) + 1), lineCap: 'round'});
    if (this.view.showsCables)
      this.pen.strokeStyle = PALETTE.future;
    this.pen.beginPath();
    this.trace(build.path);
    this.pen.setLineDash(build.depends ? [1, 4] : build.kind === 'hop' ? [8, 7] : []);
    this.pen.stroke();
    this.pen.setLineDash([]);
  }

  /** Higher tiers are wider, so they show beside the lower ones on top of them. @param {Plant} cable */
  drawCable(cable) {
    Object.assign(this.pen, {strokeStyle: cable.colour, lineWidth: (0.8 + 1.3 * cable.tier) * (this.map.getZoom() > 16 ? 1.6 : 1), lineJoin: 'round'});
    this.pen.beginPath();
    this.trace(cable.path);
    this.pen.stroke();
  }

  /** A diamond. @param {Plant} hub @param {number} size in pixels */
  drawHub(hub, size) {
    const [x, y] = this.onScreen(hub.at);
    Object.assign(this.pen, {fillStyle: hub.colour, strokeStyle: '#fff', lineWidth: size / 4});
    this.pen.beginPath();
    [[0, 1], [1, 0], [0, -1], [-1, 0]].forEach(([right, down]) => this.pen.lineTo(x + 1.5 * right * size, y + 1.5 * down * size));
    this.pen.closePath();
    this.pen.fill();
    this.pen.stroke();
  }

  drawDemand() {
    const {stage} = this.view, visible = this.demand.filter(point => this.isVisible(point.at, 4));
    const size = Math.max(1, Math.min(5, 100 / Math.sqrt(visible.length)));
    const kinds = [[PALETTE.future, size, point => point.stage > stage], [PALETTE.served, size, point => point.served <= stage],
                   [PALETTE.missed, size + 1.5, point => point.stage <= stage && point.served > stage]];
    for (const [colour, width, belongs] of kinds) {
      this.pen.fillStyle = colour;
      for (const point of visible.filter(belongs)) {
        const [x, y] = this.onScreen(point.at);
        this.pen.fillRect(x - width / 2, y - width / 2, width, width);
      }
    }
  }

  /**
   * What is drawn at a point of the container; a build wins over demand beneath it.
   * @param {Spot} pointer
   * @returns {?(Build|Demand)}
   */
  find(pointer) {
    let nearest = null, least = 10;
    const consider = (item, spot, handicap) => {
      const [x, y] = this.onScreen(spot), distance = Math.hypot(x - pointer.x, y - pointer.y) + handicap;
      if (distance < least)
        [nearest, least] = [item, distance];
    };
    this.plant.forEach(item => consider(item, middleOf(item), item.path.length < 2 ? -3 - item.tier : 0));
    this.builds.forEach(build => build.stage <= this.view.stage && consider(build, middleOf(build), 0));
    this.demand.forEach(point => this.view.showsDemand && consider(point, point.at, 2));
    return nearest;
  }
}

/** @param {Build|Demand} item @returns {Spot} */
function middleOf(item) {
  const path = item.path ?? [item.at], one = path[(path.length - 1) >> 1], other = path[path.length >> 1];
  return {x: (one.x + other.x) / 2, y: (one.y + other.y) / 2};
}
