// The page of two plans: what they share in grey, and what changes in colour.

const KINDS = [['added', 'Added', '#10a05a'], ['dropped', 'Dropped', '#e02424'], ['brought_forward', 'Brought forward', '#176ebe'],
               ['put_off', 'Put off', '#f0a514'], ['kept', 'Unchanged', '#aab3c2']];
const futures = whole.difference.scenarios ?? [];
const difference = futures.find(future => future.name === address.get('scenario')) ?? futures[0] ?? whole.difference;
/** The canvas takes the kind of change for a stage. @type {Build[]} */
const changes = KINDS.flatMap(([key], stage) => difference[key].map(entry => {
  const path = project(entry.places ?? []);
  return {label: entry.name ?? entry.id, stage, path, at: path[0], until: Infinity, loads: [],
          years: [...new Set([entry.old_level, entry.new_level])].filter(Number.isFinite).join(' → ')};
}));
const labels = changes.filter(change => change.at && KINDS[change.stage][0] !== 'kept' && change.label !== 'street').map(({label, at}) => ({text: label, at}));
const map = makeMap(changes.flatMap(change => change.path));
const canvas = new PlanCanvas(map, changes, [], stage => KINDS[stage][2], {routes: [], roots: [], labels, plant: []});

/** @param {Build} change */
function pointOut(change) {
  map.openPopup(element('div', element('b', change.label), element('br'), `${KINDS[change.stage][1]}: ${change.years}`), map.unproject(middleOf(change), 0));
}

/** @param {string} name @param {{old: number, new: number, change: number}} costs @returns {HTMLElement} */
function costRow(name, costs) {
  return element('tr', ...[name, money(costs.old), money(costs.new), (costs.change > 0 ? '+' : '') + money(costs.change)].map(text => element('td', text)));
}

const total = key => difference.levels.reduce((sum, level) => sum + level[key], 0);
const listed = new Map(changes.filter(change => KINDS[change.stage][0] !== 'kept').map(change => [`${change.stage} ${change.years} ${change.label}`, change]));
byId('span').textContent = whole.files;
fillFigures([[(total('change') > 0 ? '+' : '') + money(total('change'), inShort), 'investment'],
             ...KINDS.map(([key, name]) => [inFull(difference[key].length), name.toLowerCase()])]);
document.querySelector('#costs tbody').append(...difference.levels.map(level => costRow(String(level.level), level)),
                                              costRow('In all', {old: total('old'), new: total('new'), change: total('change')}));
fillRows([...listed.values()], change => Object.assign(
  element('tr', element('td', swatch(KINDS[change.stage][2]), KINDS[change.stage][1]), element('td', change.label), element('td', change.years)),
  {onclick: () => change.at && pointOut(change)}));
byId('keys').append(...KINDS.map(([, name, colour]) => element('span', swatch(colour), name)));
byId('scenarios').hidden = futures.length === 0;
byId('scenario').append(...futures.map(future => new Option(future.name, future.name, false, future === difference)));
byId('scenario').onchange = event => reloadWith(map, {scenario: event.target.value});
map.on('click', event => {
  const change = canvas.find(event.containerPoint);
  if (change)
    pointOut(change);
});
canvas.draw({stage: KINDS.length, showsReach: false, showsDemand: false});
