// A page on its own. What it shows of its data is in its address, so that Back goes back.
import {Atlas, prepareForPrint} from './atlas.js';
import {viewOf} from './views.js';

/** @param {string} selector @returns {HTMLElement} */
const part = selector => /** @type {HTMLElement} */ (document.querySelector(selector));
/** @returns {import('./view.js').Choice} */
const chosen = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

/** @type {import('./atlas.js').PageData} */
const pageData = JSON.parse(part('#plan').textContent ?? '');
/** @type {import('./view.js').Host} */
const pageHost = {atlas: new Atlas(part('main'), pageData[0]), side: part('#side'),
                  choose: wanted => location.hash = String(new URLSearchParams(/** @type {Record<string, string>} */ (wanted)))};
let view = viewOf(pageHost, pageData, chosen());

document.title = part('#title').textContent = pageData[0].title;
prepareForPrint(() => ({atlas: pageHost.atlas, aside: part('aside')}));
addEventListener('hashchange', () => {
  view.close();
  view = viewOf(pageHost, pageData, chosen());
});
