// From a page's data, whose rows are arrays to keep it small, to a scene and a plan.
import {Item} from './canvas.js';
import {PALETTE, stageColour, tierColour} from './palette.js';
import {Relief} from './relief.js';

/**
 * @typedef {import('./atlas.js').Atlas} Atlas
 * @typedef {import('./atlas.js').PageData} PageData
 * @typedef {import('./canvas.js').Scene} Scene
 *
 * A number that is named like a list is the position of that list in the pool.
 * @typedef {{problem: string, routeUnit: number, routes: number, labels: number, sites: number, roots: number[][]}} Landmarks
 * @typedef {{name: string, year: number, cost: number, total: number, served: number, due: number, opex: number, cap?: number, reached?: number,
 *            cashFlow?: number, connected?: number, upgrades?: number, removed?: number, usage?: number, full?: number, metres?: number, share?: number}} Level
 * @typedef {{levels: Level[], builds: number[], demand: number[], tables: [string, ...string[][]][], scenario?: string, probability?: number, ownValue?: string,
 *            payback?: string, hops?: string, tiers?: string[], plant?: number[], coverage?: number,
 *            returns?: {value: number, rate?: number, funding: number, connected: number}}} Future
 * @typedef {Landmarks & {futures: Future[], unit: string, objective: string, proof: string, score: string, gap: number, isStale: boolean,
 *                        assumptions: string[][], relief?: number}} Solved
 * @typedef {Partial<Solved> & {settings: string[], x: number, status: string, value?: number, bound?: number, grant?: number}} Run one of a sweep may have no plan
 */

/** @param {PageData} data @param {number} position @returns {any} */
const pooled = (data, position) => data[position + 1];

/** @param {Atlas} atlas @param {[string, string, number, number[], string, boolean]} row @returns {Item} */
export function readCandidate(atlas, [id, name, cost, places, note, isSettled]) {
  return new Item({kind: places.length > 2 ? 'link' : 'candidate', id, label: name || id, cost, note, path: atlas.project(places),
                   colour: isSettled ? PALETTE.settled : PALETTE.candidate});
}

/** A scene without builds or demand. @param {Atlas} atlas @param {PageData} data @param {Landmarks} landmarks @returns {Scene} */
export function readLandmarks(atlas, data, landmarks) {
  /** @type {[string, ...number[]][]} */
  const routes = pooled(data, landmarks.routes);
  /** @type {[string, number[]][]} */
  const labels = pooled(data, landmarks.labels);
  /** @type {Parameters<typeof readCandidate>[1][]} */
  const sites = pooled(data, landmarks.sites);
  return {
    builds: [], demand: [], plant: [], colourOf: () => PALETTE.ink,
    routes: routes.map(([label, ...steps]) => {
      const at = [0, 0];
      return new Item({kind: 'route', label, path: atlas.project(steps.map((step, i) => (at[i % 2] += step) * landmarks.routeUnit))});
    }),
    candidates: sites.map(row => readCandidate(atlas, row)),
    roots: landmarks.roots.flatMap(root => atlas.project(root)),
    labels: labels.map(([text, place]) => ({text, at: atlas.project(place)[0]})),
  };
}

/** Each upgrade also joins the mast at the bottom of what it stands on. @param {Atlas} atlas @param {any[][]} rows @param {Scene['colourOf']} colourOf @returns {Item[]} */
function readBuilds(atlas, rows, colourOf) {
  const builds = rows.map(([id, kind, label, stage, cost, radius, length, places, depends, radio]) => {
    const path = atlas.project(places), {until = Infinity, loads = [], capacity = 0, fee = 0} = radio ?? {};
    return new Item({id, kind, label, stage, cost, path, until, loads, capacity, fee, length: length ?? 0, depends: Boolean(depends), colour: colourOf(stage),
                     radius: radius && path.length > 0 ? radius * atlas.unitAt(path[0]) : 0});
  });
  const sites = new Map(builds.flatMap((build, i) => build.path.length < 2 ? [[build.id, {build, base: rows[i][9]?.base}]] : []));
  for (const {build, base} of sites.values()) {
    let below = sites.get(base);
    while (below?.base)
      below = sites.get(below.base);
    below?.build.upgrades.push(build);
  }
  return builds;
}

/** One plan in one future. */
export class Plan {
  /** @param {Atlas} atlas @param {PageData} data @param {{plan?: ?string, scenario?: ?string}} wanted by default the last plan, in its likeliest future */
  constructor(atlas, data, wanted) {
    const runs = data[0].plans ?? [], picked = runs[Number(wanted.plan ?? NaN)];
    this.run = /** @type {Run & Solved} */ (picked?.futures ? picked : runs.findLast(run => run.futures));
    this.future = this.run.futures.find(future => future.scenario === wanted.scenario) ??
                  this.run.futures.reduce((best, future) => (future.probability ?? 0) > (best.probability ?? 0) ? future : best);
    this.levels = this.future.levels;
    this.last = this.levels.length - 1;
    this.buildsSites = ['r-domination', 'backhaul'].includes(this.run.problem);
    this.hasLengths = this.levels.every(level => level.metres !== undefined) && this.levels.some(level => level.metres);
    /** Of which a build may be in all, or only in some. */
    this.alternative = this.future.scenario !== undefined ? 'scenario' : data[0].sweep ? 'plan' : '';
    this.tiers = this.future.tiers ?? [];
    this.scene = this.readScene(atlas, data);
  }

  /** @param {Atlas} atlas @param {PageData} data @returns {Scene} */
  readScene(atlas, data) {
    const {run, future} = this, colours = this.levels.map((_, stage) => stageColour(stage, this.last)), landmarks = readLandmarks(atlas, data, run);
    /** @type {Scene['colourOf']} */
    const colourOf = stage => colours[stage] ?? PALETTE.existing;
    const builds = readBuilds(atlas, future.builds.map(row => pooled(data, row)), colourOf), built = new Set(builds.map(build => build.id));
    return {
      ...landmarks, builds, colourOf,
      candidates: landmarks.candidates.filter(site => !built.has(site.id)),
      demand: future.demand.map(row => pooled(data, row)).map(([id, name, stage, until, place, note = '']) =>
        new Item({id, label: name || id, stage, until, note, path: atlas.project(place), colour: PALETTE.served})),
      plant: (future.plant ?? []).map(row => pooled(data, row)).map(([tier, label, stage, cost, places, note]) =>
        new Item({kind: places.length > 2 ? 'cable' : 'hub', tier, label, stage, cost, note, path: atlas.project(places), colour: tierColour(tier, this.tiers.length)})),
      relief: run.relief === undefined ? undefined
        : new Relief(atlas, pooled(data, run.relief), future.coverage === undefined ? null : pooled(data, future.coverage), colourOf),
    };
  }

  /** @param {number} stage @returns {string} */
  yearOf(stage) {
    return stage < 0 ? 'Existing' : stage > this.last ? 'Never' : this.levels[stage].name;
  }

  /** What is new, by kind. @param {(build: Item) => boolean} belongs @returns {{sites: Item[], upgrades: Item[], hops: Item[], links: Item[]}} */
  newBuilds(belongs = () => true) {
    const own = this.scene.builds.filter(build => build.stage >= 0 && belongs(build));
    const [sites, upgrades, hops, links] = [['site'], ['upgrade'], ['hop'], ['street', 'drop', 'link']].map(kinds => own.filter(build => kinds.includes(build.kind)));
    return {sites, upgrades, hops, links};
  }
}
