// Draws the whole plan on one canvas. Positions are projected once, and nothing is redrawn while the map is dragged.
'use strict';

const PALETTE = {existing: '#6b7280', served: '#55627a', future: '#d3d9e3', missed: '#e02424', full: '#d9480f'};

/**
 * A place in pixels at zoom 0.
 * @typedef {{x: number, y: number}} Spot
 * @typedef {{label: string, stage: number, cost: number, radius: number, at: ?Spot, to: ?Spot, until: number,
 *            loads: ?number[], capacity?: number, fee?: number, isUpgrade?: boolean, depends: boolean}} Build
 * @typedef {{label: string, stage: number, served: number, at: ?Spot}} Demand
 * @typedef {{stage: number, showsReach: boolean, showsDemand: boolean}} View
 */

class PlanCanvas {
  /**
   * @param {L.Map} map
   * @param {Build[]} builds in rising order of stage
   * @param {Demand[]} demand
   * @param {(stage: number) => string} colourOf
   */
  constructor(map, builds, demand, colourOf) {
    this.map = map;
    this.builds = builds.filter(build => build.at);
    this.demand = demand.filter(point => point.at);
    this.colourOf = colourOf;
    /** @type {View} */
    this.view = {stage: 0, showsReach: true, showsDemand: true};
    this.canvas = document.createElement('canvas');
    this.pen = this.canvas.getContext('2d');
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
    const size = this.map.getSize(), density = window.devicePixelRatio;
    this.view = view;
    this.scale = this.map.getZoomScale(this.map.getZoom(), 0);
    this.corner = this.map.getPixelBounds().min;
    L.DomUtil.setPosition(this.canvas, this.map.containerPointToLayerPoint([0, 0]));
    Object.assign(this.canvas, {width: size.x * density, height: size.y * density});
    Object.assign(this.canvas.style, {width: `${size.x}px`, height: `${size.y}px`});
    this.pen.scale(density, density);

    const standing = this.builds.filter(build => build.stage <= view.stage && view.stage < build.until).reverse();
    const crowding = Math.sqrt(standing.filter(build => this.isVisible(build.at, 0)).length + 1);
    if (view.showsReach)
      standing.filter(build => build.radius > 0 && !build.isUpgrade).forEach(build => this.drawReach(build));
    if (view.showsDemand)
      this.drawDemand();
    const dot = Math.max(1.5, Math.min(6, 55 / crowding));
    this.builds.filter(build => build.until <= view.stage).forEach(build => this.drawRemoved(build, dot));
    standing.filter(build => build.to).forEach(build => this.drawRoute(build));
    standing.filter(build => !build.to).forEach(build => build.isUpgrade ? this.drawUpgrade(build, dot) : this.drawSite(build, dot));
  }

  /** @param {Spot} spot @param {number} margin in pixels @returns {boolean} */
  isVisible(spot, margin) {
    const [x, y] = this.onScreen(spot);
    return x > -margin && y > -margin && x < this.canvas.width + margin && y < this.canvas.height + margin;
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
    Object.assign(this.pen, {strokeStyle: this.colourOf(build.stage), lineWidth: 1.3 + 2 / (Math.max(build.stage, 0) + 1), lineCap: 'round'});
    this.pen.beginPath();
    this.pen.moveTo(...this.onScreen(build.at));
    this.pen.lineTo(...this.onScreen(build.to));
    this.pen.setLineDash(build.depends ? [1, 4] : []);
    this.pen.stroke();
    this.pen.setLineDash([]);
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
    this.builds.forEach(build => build.stage <= this.view.stage && consider(build, middleOf(build), 0));
    this.demand.forEach(point => this.view.showsDemand && consider(point, point.at, 2));
    return nearest;
  }
}

/** @param {Build|Demand} item @returns {Spot} */
function middleOf(item) {
  return item.to ? {x: (item.at.x + item.to.x) / 2, y: (item.at.y + item.to.y) / 2} : item.at;
}
