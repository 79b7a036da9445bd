// Picks the view that a page's data is for.
import {DiffView} from './diff_view.js';
import {NetworkView} from './network_view.js';
import {PlanView} from './plan_view.js';
import {useCurrency} from './words.js';

/** @param {import('./view.js').Host} host @param {import('./atlas.js').PageData} data @param {import('./view.js').Choice} wanted @returns {import('./view.js').View} */
export function viewOf(host, data, wanted) {
  useCurrency(data[0].currency ?? '');
  return data[0].plans ? new PlanView(host, data, wanted) : data[0].difference ? new DiffView(host, data, wanted) : new NetworkView(host, data);
}
