// Projects to try the workspace with.
import {discard, exampleFile, run, upload} from './api.js';

/** @typedef {{name: string, words: string, kind: 'towers'|'fibre', demand: string, files: Record<string, string>, options: Record<string, string>}} Example */

/** @type {Example[]} */
export const EXAMPLES = [
  {name: 'Towers for a licence', words: 'Austria\'s 2,244 towns, of whose people 80% must be served by 2027 and 98% by 2031.', kind: 'towers', demand: 'austria-towns.csv',
   files: {sites: 'austria-sites.csv'},
   options: {radius: '12km', opex: '6%', coverage: '2027=80%,2031=98%', objective: 'npv', 'discount-rate': '8%', currency: 'EUR'}},
  {name: 'Fibre that pays back', words: 'Which of a Finnish town\'s 2,219 buildings to connect, and when, with the business case.', kind: 'fibre', demand: 'karhula.osm.pbf#buildings',
   files: {},
   options: {root: '26.95,60.53', 'cost-per-metre': '45', 'drop-cost': '15', objective: 'profit', revenue: '480', 'take-up': '10%,25%,40%', 'connection-cost': '250',
             'discount-rate': '8%', horizon: '2046', years: '2027-2030', spend: '700k', currency: 'EUR', 'weight-unit': 'homes'}},
  {name: 'A fibre design', words: 'The same town with its cabinets, splitters and cables, and a bill of quantities.', kind: 'fibre', demand: 'karhula.osm.pbf#buildings',
   files: {equipment: 'central-split.csv'},
   options: {root: '26.95,60.53', years: '2027', 'cost-per-metre': '45', 'drop-cost': '15', optics: 'B+', spare: '20%', currency: 'EUR', 'weight-unit': 'homes'}},
  {name: 'Towers and backhaul in the hills', words: 'Poles and towers on real terrain, joined by trenches or microwave.', kind: 'towers', demand: 'jacksboro-homes.csv',
   files: {terrain: 'jacksboro.tif', types: 'mast-types.csv'},
   options: {backhaul: '', candidates: '2km', signal: '-80dBm', radius: '10km', coverage: '2027=90%', root: '-84.12,36.50', height: '30m', 'cost-per-metre': '30',
             microwave: '12km', 'microwave-cost': '25k', currency: 'USD'}},
];

/** @param {Example} example @returns {Promise<string>} the new session */
export async function openExample({name, kind, demand, files, options}) {
  const names = await Promise.all([demand.split('#')[0], ...Object.values(files)].map(async file => upload(await exampleFile(file))));
  const {output} = await run(`session open ${kind}`, [demand], Object.fromEntries(Object.entries({...files, ...options, name}).map(([key, value]) => [key, [value]])));
  discard(...names);
  return output[0];
}
