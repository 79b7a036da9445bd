// The demand, the sites and the routes, before any plan.
import {Item} from './canvas.js';
import {element, headline, refill, swatch} from './dom.js';
import {RowList} from './list.js';
import {PALETTE, stageColour} from './palette.js';
import {readCandidate, readLandmarks} from './plan.js';
import {View} from './view.js';
import {inFull, inShort, money, sumOf} from './words.js';

/** @typedef {import('./plan.js').Landmarks & {unit?: string, demand: [string, string, number, number, number[], boolean][], settled: Parameters<typeof readCandidate>[1][]}} Network */

export class NetworkView extends View {
  /** @param {import('./view.js').Host} host @param {import('./atlas.js').PageData} data */
  constructor(host, data) {
    const {atlas} = host, network = /** @type {Network} */ (data[0].network), landmarks = readLandmarks(atlas, data, network);
    const years = [...new Set(network.demand.map(([, , year]) => year))].sort((one, other) => one - other);
    const colours = new Map(years.map((year, stage) => [year, stageColour(stage, years.length - 1)]));
    const rows = network.demand.map(([id, name, year, weight, place, isRequired]) => {
      const point = new Item({id, label: name || id, until: 0, path: atlas.project(place), colour: colours.get(year),
                              note: `Demand from ${year}, with a weight of ${inFull(weight)}${isRequired ? '. It is required' : ''}`});
      return /** @type {import('./list.js').Row} */ ({colour: point.colour, items: [point], cells: [[String(year), year], [point.label], [inFull(weight), weight]]});
    });
    const builds = network.settled.map(row => readCandidate(atlas, row)), {candidates, routes, roots} = landmarks;
    super(host, {...landmarks, builds, demand: rows.map(row => row.items[0])},
          item => item.kind === 'route' ? ['A route may be built here'] : [item.kind === 'point' ? '' : `It costs ${money(item.cost)}`, item.note]);
    const list = new RowList(row => this.openRow(row, () => []), element('h2', {}, 'Places to serve'),
                             () => candidates.map(site => ({colour: site.colour, items: [site], cells: [['Site'], [site.label], ['']]})));
    list.fill([{title: 'Due'}, {title: 'Name'}, {title: 'Weight', total: inFull}], rows);
    refill(host.side, headline([[inFull(rows.length), rows.length === 1 ? 'place' : 'places'], [inShort(sumOf(network.demand, row => row[3])), network.unit ?? 'in weight'],
                                ...candidates.length > 0 ? [[inFull(candidates.length), 'sites']] : []]), list.node);
    refill(atlas.cards, this.legendOf([...colours].map(([year, colour]) => [swatch(colour), `Due ${year}`]).concat([
      routes.length > 0 && [swatch(PALETTE.route), 'Route'], candidates.length > 0 && ['○ Site'], roots.length > 0 && ['■ Start'],
      [...builds, ...candidates].some(item => item.colour === PALETTE.settled) && [swatch(PALETTE.settled), 'Stands or is committed']].filter(key => key !== false))));
    this.canvas.draw({stage: 0, demand: true, candidates: true});
  }
}
