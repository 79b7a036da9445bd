// The page around the canvas. Users' text only ever reaches it as text nodes.

const whole = JSON.parse(document.getElementById('plan').textContent);
// The page shows one future. To switch, it loads again, with the choice and the view in its address.
const address = new URLSearchParams(location.hash.slice(1));
const likeliest = whole.futures.reduce((best, future) => future.probability > best.probability ? future : best);
const plan = {...whole, ...whole.futures.find(future => future.scenario === address.get('scenario')) ?? likeliest};
const lastStage = plan.levels.length - 1;
const crs = plan.space === 'geo' ? L.CRS.EPSG3857 : L.CRS.Simple;
const [title, noun] = {'r-domination': ['Tower rollout', 'sites'], 'steiner': ['Fibre rollout', 'links'],
                       'backhaul': ['Towers with backhaul', 'sites and links'],
                       'edge-cover': ['Link rollout', 'links'], 'cut': ['Links to cut', 'links']}[plan.problem];
const ROWS_AT_A_TIME = 200;

/** @param {string} id @returns {HTMLElement} */
const byId = id => document.getElementById(id);
/** @param {number} value @returns {string} */
const inFull = value => value.toLocaleString('en', {maximumFractionDigits: Math.abs(value) < 1000 ? 2 : 0});
/** @param {number} value @returns {string} */
const inShort = value => Math.abs(value) < 1e5 ? inFull(value) : value.toLocaleString('en', {notation: 'compact', maximumSignificantDigits: 3});
/** @param {number} stage @returns {string} */
const yearOf = stage => stage < 0 ? 'Existing' : stage > lastStage ? 'Never' : plan.levels[stage].name;

/** @param {string} tag @param {...(Node|string)} children @returns {HTMLElement} */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** From dark to light, so the order survives colour blindness and grey print. @param {number} stage @returns {string} */
function mixColour(stage) {
  const stops = [[38, 34, 120], [23, 110, 190], [16, 160, 140], [120, 184, 50], [240, 165, 20]];
  const place = stage / Math.max(lastStage, 1) * (stops.length - 1), low = Math.min(Math.floor(place), stops.length - 2);
  const channel = i => Math.round(stops[low][i] + (place - low) * (stops[low + 1][i] - stops[low][i]));
  return '#' + [0, 1, 2].map(i => channel(i).toString(16).padStart(2, '0')).join('');
}

const colours = plan.levels.map((_, stage) => mixColour(stage));
/** @param {number} stage @returns {string} */
const colourOf = stage => stage < 0 ? PALETTE.existing : colours[stage];

/** @param {string} colour @returns {HTMLElement} */
function swatch(colour) {
  return Object.assign(element('i'), {className: 'swatch', style: `background: ${colour}`});
}

/** @param {?number} x @param {?number} y @returns {?Spot} */
const project = (x, y) => x === null ? null : crs.latLngToPoint(L.latLng(y, x), 0);
/** Pixels at zoom 0 in a unit of length. @param {number} y @returns {number} */
const pixelsPerUnit = y => plan.space === 'geo' ? 256 / (40075016.686 * Math.cos(y * Math.PI / 180)) : 1;

/** @type {Build[]} */
const builds = plan.builds.map(([id, name, stage, cost, radius, x, y, toX, toY, depends, radio]) => ({
  depends: Boolean(depends), until: Infinity, loads: [], ...radio,
  label: name ?? id, stage, cost, radius: radius * pixelsPerUnit(y),
  at: noun === 'links' && toX === null ? null : project(x, y), to: project(toX, toY),
}));
/** @type {Demand[]} */
const demand = plan.demand.map(([label, stage, served, x, y]) => ({label, stage, served, at: project(x, y)}));

/** @param {Build|Demand} item @returns {string} */
function describe(item) {
  if (item.served === undefined) {
    const stage = byId('slider').valueAsNumber, load = item.loads[stage] ?? null;
    return (item.stage < 0 ? 'Stands already' : `${item.isUpgrade ? 'Upgraded' : 'Built'} in ${yearOf(item.stage)} for ${inFull(item.cost)}`) +
      (plan.scenario === undefined || item.stage < 0 ? '' : item.depends ? ', not in every scenario' : ', and in every scenario') +
      (item.until <= lastStage ? `, removed in ${yearOf(item.until)} for ${inFull(item.fee)}` : '') +
      (load === null ? '' : `. Carries ${inFull(load)}${item.capacity === undefined ? '' : ` of ${inFull(item.capacity)}`} in ${yearOf(stage)}`);
  }
  return `Demand from ${yearOf(item.stage)}, ${item.served > lastStage ? 'never served' : `served from ${yearOf(item.served)}`}`;
}

/** @param {Build|Demand} item */
function pointOut(item) {
  map.openPopup(element('div', element('b', item.label), element('br'), describe(item)), map.unproject(middleOf(item), 0));
}

/** @returns {L.Map} */
function makeMap() {
  const made = L.map('map', {crs, zoomSnap: 0, zoomAnimation: false, minZoom: plan.space === 'geo' ? 0 : -40, maxZoom: 22});
  const extent = L.bounds([...builds, ...demand].flatMap(item => [item.at, item.to]).filter(Boolean).map(spot => [spot.x, spot.y]));
  const corners = plan.space ? [made.unproject(extent.min, 0), made.unproject(extent.max, 0)] : [[0, 0], [1, 1]];
  made.attributionControl.setPrefix('Leaflet');
  made.fitBounds(corners, {paddingTopLeft: [50, 100], paddingBottomRight: [50, 130], maxZoom: 18});
  const [zoom, lat, lng] = (address.get('view') ?? '').split(',').map(parseFloat);
  if ([zoom, lat, lng].every(Number.isFinite))
    made.setView([lat, lng], zoom);
  if (plan.space === 'geo')
    L.control.scale({imperial: false}).addTo(made);
  return made;
}

const map = makeMap();
const canvas = new PlanCanvas(map, builds, demand, colourOf);
/** A year's street segments are one row of the table. @param {number} stage @returns {Build[]} */
function rowsOfYear(stage) {
  const own = builds.filter(build => build.stage === stage), streets = own.filter(build => build.label === 'street');
  const sum = {label: `${inFull(streets.length)} street segments`, stage, cost: streets.reduce((cost, build) => cost + build.cost, 0)};
  return streets.length > 1 ? [sum, ...own.filter(build => build.label !== 'street')] : own;
}

const listedBuilds = plan.levels.flatMap((_, stage) => rowsOfYear(lastStage - stage));
const list = {showsLeftOut: false, items: [], shown: 0};

/** @param {Build|Demand} item @returns {HTMLElement} */
function tableRow(item) {
  const row = element('tr', element('td', swatch(list.showsLeftOut ? PALETTE.missed : colourOf(item.stage)), yearOf(item.stage)),
                      element('td', item.label), element('td', list.showsLeftOut ? yearOf(item.served) : inFull(item.cost)));
  row.onclick = () => item.at && pointOut(item);
  return row;
}

function showMoreRows() {
  document.querySelector('tbody').append(...list.items.slice(list.shown, list.shown += ROWS_AT_A_TIME).map(tableRow));
  byId('more').hidden = list.shown >= list.items.length;
}

/** @param {number} stage @param {Demand[]} leftOut */
function showList(stage, leftOut) {
  list.items = list.showsLeftOut ? leftOut : listedBuilds.filter(build => build.stage <= stage);
  list.shown = 0;
  byId('list-title').textContent = list.showsLeftOut ? `Left out in ${yearOf(stage)}` : `Built by ${yearOf(stage)}, newest first`;
  byId('last-heading').textContent = list.showsLeftOut ? 'Served' : 'Cost';
  byId('switch-list').textContent = list.showsLeftOut ? 'Show builds' : 'Who is left out?';
  document.querySelector('tbody').replaceChildren();
  showMoreRows();
}

/** @param {number} stage */
function show(stage = byId('slider').valueAsNumber) {
  const level = plan.levels[stage], due = demand.filter(point => point.stage <= stage), leftOut = due.filter(point => point.served > stage);
  const share = level.share === undefined ? '' : ` (${Math.floor(1000 * level.share + 1e-6) / 10}% by weight)`;
  const service = plan.problem === 'cut' ? '' : ` · ${inFull(due.length - leftOut.length)} of ${inFull(due.length)} served${share}`;
  byId('slider').value = stage;
  byId('year').textContent = level.name;
  byId('status').textContent = `${inFull(builds.filter(build => build.stage === stage).length)} new ${noun} · ${inFull(level.total)} spent so far${service}`;
  [...byId('chart').children].forEach((bar, index) => bar.classList.toggle('later', index > stage));
  canvas.draw({stage, showsReach: byId('reach').checked, showsDemand: byId('points').checked});
  showList(stage, leftOut);
}

function fillSummary() {
  document.title = byId('title').textContent = title;
  byId('span').textContent = `Build schedule, ${yearOf(0)}${lastStage > 0 ? ` to ${yearOf(lastStage)}` : ''}`;
  byId('investment').textContent = inShort(plan.levels[lastStage].total);
  byId('count').textContent = inFull(builds.filter(build => build.stage >= 0).length);
  byId('count-name').textContent = `new ${noun}`;
  byId('gap').textContent = plan.gap < 1e-6 ? 'Optimal' : `≤ ${(Math.ceil(1000 * plan.gap) / 10).toFixed(1)}%`;
  byId('gap').parentElement.hidden = plan.gap === 1;
  byId('gap-name').textContent = plan.gap < 1e-6 ? 'proven' : 'from the best possible';
  byId('proof').textContent = `${plan.valueName}: ${plan.value}. ${plan.proof} ${plan.payback ?? ''}`;
}

function fillScenarios() {
  byId('scenarios').hidden = plan.scenario === undefined;
  if (plan.scenario === undefined)
    return;
  byId('scenario').append(...whole.futures.map(({scenario, probability}) =>
    new Option(`${scenario} (${inFull(100 * probability)}% likely)`, scenario, false, scenario === plan.scenario)));
  const own = builds.filter(build => build.stage >= 0);
  byId('outcome').textContent = `Its value is ${plan.ownValue}. ${inFull(own.filter(build => !build.depends).length)} of its ` +
    `${inFull(own.length)} new ${noun} are built in every scenario.`;
  byId('scenario').onchange = event => {
    const {lat, lng} = map.getCenter();
    location.hash = new URLSearchParams({scenario: event.target.value, view: [map.getZoom(), lat, lng], stage: byId('slider').value});
    location.reload();
  };
}

/** A bar for each year's cost, inside an outline of its cap. */
function fillChart() {
  const tallest = Math.max(...plan.levels.map(level => Math.max(level.cost, level.cap ?? 0))) || 1;
  if (plan.levels.some(level => level.cap !== undefined))
    byId('chart-title').textContent = 'Cost by year, against the cap';
  byId('chart').classList.toggle('crowded', lastStage > 8);
  byId('chart').append(...plan.levels.map((level, stage) => {
    const bar = Object.assign(element('i'), {style: `height: ${108 * level.cost / tallest}px; background: ${colourOf(stage)}`});
    const unspent = Object.assign(element('i'), {className: 'unspent', hidden: level.cap === undefined,
                                                 style: `height: ${108 * (level.cap - level.cost) / tallest}px`});
    return Object.assign(element('button', element('span', inShort(level.cost)), unspent, bar, element('span', level.name)),
                         {title: `${level.name}: ${inFull(level.cost)}`, onclick: () => show(stage)});
  }));
}

/** A row under the chart for each figure that the plan has. */
function fillAccounts() {
  for (const [key, name] of [['cap', 'Cap'], ['reached', 'Reached'], ['cashFlow', 'Cash flow'],
                             ['upgrades', 'Upgrades'], ['removed', 'Sites removed'], ['usage', '% of capacity used']]) {
    const cells = plan.levels.map(level => element('span', level[key] === undefined ? '–' : inShort(level[key])));
    if (plan.levels.some(level => level[key] !== undefined))
      byId('accounts').append(element('dt', name), element('dd', ...cells));
  }
  byId('accounts').classList.toggle('crowded', lastStage > 8);
}

function fillLegend() {
  const leavesOut = demand.some(point => point.served > point.stage);
  const keys = [...(builds.some(build => build.stage < 0) ? [[PALETTE.existing, 'Existing']] : []),
                ...plan.levels.map((level, stage) => [colourOf(stage), level.name]), [PALETTE.served, 'Served'],
                ...(lastStage > 0 ? [[PALETTE.future, 'Later demand']] : []), ...(leavesOut ? [[PALETTE.missed, 'Left out']] : [])];
  byId('keys').append(...keys.map(([colour, name]) => element('span', swatch(colour), name)));
  const marks = [['▲ Upgrade', build => build.isUpgrade], ['✕ Removed', build => build.until <= lastStage], ['◔ How full', build => build.capacity > 0],
                 ['● ━ In every scenario', () => plan.scenario !== undefined], ['○ ┅ Not in every one', build => build.depends]];
  byId('keys').append(...marks.filter(([, applies]) => builds.some(applies)).map(([name]) => element('span', name)));
  byId('switch-list').hidden = !leavesOut;
  byId('reach-option').hidden = !builds.some(build => build.radius > 0);
  byId('background-option').hidden = plan.space !== 'geo';
  byId('legend').hidden = !plan.space;
  byId('no-map').hidden = Boolean(plan.space);
}

function connectControls() {
  const tiles = L.tileLayer('https://tile.openstreetmap.org/{z}/{x}/{y}.png',
                            {maxNativeZoom: 19, maxZoom: 22, opacity: 0.6, attribution: '© OpenStreetMap contributors'});
  let timer = 0;
  const play = stage => {
    show(stage);
    timer = stage < lastStage ? setTimeout(play, 900, stage + 1) : 0;
  };
  byId('slider').max = lastStage;
  byId('slider').oninput = byId('reach').onchange = byId('points').onchange = () => {
    clearTimeout(timer);
    show();
  };
  byId('play').onclick = () => {
    clearTimeout(timer);
    play(0);
  };
  byId('switch-list').onclick = () => {
    list.showsLeftOut = !list.showsLeftOut;
    show();
  };
  byId('more').onclick = showMoreRows;
  byId('background').onchange = event => event.target.checked ? tiles.addTo(map) : tiles.remove();
  map.on('click', event => {
    const item = canvas.find(event.containerPoint);
    if (item)
      pointOut(item);
  });
}

fillSummary();
fillScenarios();
fillChart();
fillAccounts();
fillLegend();
connectControls();
show(plan.levels[address.get('stage')] ? Number(address.get('stage')) : lastStage);
