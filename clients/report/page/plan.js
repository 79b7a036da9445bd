// The page of a plan, or of the one that is picked from a sweep.

const shown = whole.plans[address.get('plan')]?.futures ? whole.plans[address.get('plan')] : whole.plans.findLast(one => one.futures);
const likeliest = shown.futures.reduce((best, future) => future.probability > best.probability ? future : best);
const plan = {...shown, ...shown.futures.find(future => future.scenario === address.get('scenario')) ?? likeliest};
const lastStage = plan.levels.length - 1;
const buildsSites = ['r-domination', 'backhaul'].includes(plan.problem);
const hasLengths = plan.levels.every(level => level.metres !== undefined) && plan.levels.some(level => level.metres > 0);
// Of which a build may be in all, or only in some.
const alternative = plan.scenario !== undefined ? 'scenario' : whole.sweep ? 'plan' : null;

/** @param {number} stage @returns {string} */
const yearOf = stage => stage < 0 ? 'Existing' : stage > lastStage ? 'Never' : plan.levels[stage].name;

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
/** Pixels at zoom 0 in a unit of length. @param {number} y @returns {number} */
const pixelsPerUnit = y => whole.space === 'geo' ? 256 / (40075016.686 * Math.cos(y * Math.PI / 180)) : 1;

/** @type {Build[]} */
const builds = plan.builds.map(fromPool).map(([kind, label, stage, cost, radius, length, places, depends, radio]) => {
  const path = project(places);
  return {depends: Boolean(depends), until: Infinity, loads: [], ...radio, kind, label, stage, cost, length, path, at: path[0],
          radius: radius * pixelsPerUnit(places[1]), isSite: kind === 'site' || kind === 'upgrade'};
});
/** @type {Demand[]} */
const demand = plan.demand.map(fromPool).map(([label, stage, served, place, note]) => ({label, stage, served, note, at: project(place)[0]}));

/** @param {number[]} steps @returns {Spot[]} */
function followRoute(steps) {
  const at = [0, 0];
  return project(steps.map((step, i) => (at[i % 2] += step) * plan.routeUnit));
}

const tiers = plan.tiers ?? [];
/** @param {number} tier @returns {string} */
const tierColour = tier => TIER_COLOURS.at(tier > 0 && tier === tiers.length - 1 ? -1 : Math.min(tier, 2));
/** @type {Plant[]} */
const plant = (plan.plant ?? []).map(fromPool).map(([tier, label, stage, cost, places, note]) => {
  const path = project(places);
  return {tier, label, stage, cost, note, path, at: path[0], colour: tierColour(tier)};
});

const relief = plan.relief === undefined ? undefined : new Relief(fromPool(plan.relief), plan.coverage === undefined ? null : fromPool(plan.coverage), colourOf);
const landmarks = {plant, relief, routes: fromPool(plan.routes).map(followRoute), roots: plan.roots.flatMap(project),
                   labels: fromPool(plan.labels).map(([text, place]) => ({text, at: project(place)[0]}))};
const map = makeMap([...builds.flatMap(build => build.path), ...demand.map(point => point.at).filter(Boolean), ...landmarks.roots]);
const canvas = new PlanCanvas(map, builds, demand, colourOf, landmarks);

/** @param {Build|Demand} item @returns {string} */
function describe(item) {
  if (item.tier !== undefined)
    return `From ${yearOf(item.stage)}, for ${money(item.cost)}: ${item.note}`;
  if (item.served === undefined) {
    const stage = byId('slider').valueAsNumber, load = item.loads[stage] ?? null;
    return (item.stage < 0 ? 'Stands already' : `${item.isUpgrade ? 'Upgraded' : 'Built'} in ${yearOf(item.stage)} for ${money(item.cost)}`) +
      (item.length ? `, ${inLength(item.length)} long` : '') +
      (!alternative || item.stage < 0 ? '' : `, ${item.depends ? 'not' : 'and'} in every ${alternative}`) +
      (item.until <= lastStage ? `, removed in ${yearOf(item.until)} for ${money(item.fee)}` : '') +
      (load === null ? '' : `. Carries ${inFull(load)}${item.capacity === undefined ? '' : ` of ${inFull(item.capacity)}`} in ${yearOf(stage)}`);
  }
  return `Demand from ${yearOf(item.stage)}, ${item.served > lastStage ? 'never served' : `served from ${yearOf(item.served)}`}` +
         (item.note ? `. ${item.note}` : '');
}

/** @param {Build|Demand} item */
function pointOut(item) {
  map.openPopup(element('div', element('b', item.label), element('br'), describe(item)), map.unproject(middleOf(item), 0));
}

/** A year's stretches of one street are one row, and so are its drops. @param {Build[]} own @returns {Build[]} */
function asRows(own) {
  const rows = new Map();
  for (const build of own) {
    const key = build.kind === 'street' ? `street ${build.label}` : build.kind === 'drop' ? 'drop' : build, row = rows.get(key);
    rows.set(key, row ? {...row, cost: row.cost + build.cost, length: row.length + build.length, count: row.count + 1} : {...build, count: 1});
  }
  const labelOf = ({kind, label, count}) => count < 2 ? label : kind === 'drop' ? counted(count, 'drop') : label.replace(/^unnamed street$/, '$&s');
  return [...rows.values()].map(row => ({...row, label: labelOf(row)})).sort((one, other) => other.cost - one.cost);
}

/** @param {Build|Demand} item @returns {HTMLElement} */
function tableRow(item) {
  const isBuild = item.served === undefined;
  const row = element('tr', element('td', swatch(isBuild ? colourOf(item.stage) : PALETTE.missed), yearOf(item.stage)), element('td', item.label),
                      Object.assign(element('td', item.length ? inLength(item.length) : ''), {hidden: byId('length-heading').hidden}),
                      element('td', isBuild ? money(item.cost) : yearOf(item.served)));
  row.onclick = () => item.at && pointOut(item);
  return row;
}

/** @param {number} stage @param {(build: Build) => boolean} belongs @returns {Build[]} */
const rowsUpTo = (stage, belongs) => plan.levels.slice(0, stage + 1).flatMap((_, i) => asRows(builds.filter(build => build.stage === stage - i && belongs(build))));
/** The table shows one of these at a time. */
const lists = [{offer: 'Show builds', title: 'Built by YEAR, newest first', items: stage => rowsUpTo(stage, () => true)}];
if (alternative === 'plan')
  lists.push({offer: 'Which are in every plan?', title: 'In every plan, built by YEAR', items: stage => rowsUpTo(stage, build => !build.depends)});
if (demand.some(point => point.served > point.stage))
  lists.push({offer: 'Who is left out?', title: 'Left out in YEAR', isOfDemand: true,
              items: stage => demand.filter(point => point.stage <= stage && point.served > stage)});

/** @param {number} stage */
function showList(stage) {
  byId('list-title').textContent = lists[0].title.replace('YEAR', () => yearOf(stage));
  byId('last-heading').textContent = lists[0].isOfDemand ? 'Served' : 'Cost';
  byId('length-heading').hidden = !hasLengths || Boolean(lists[0].isOfDemand);
  Object.assign(byId('switch-list'), {hidden: lists.length < 2, textContent: lists[1]?.offer ?? ''});
  fillRows(lists[0].items(stage), tableRow);
}

/** @param {(build: Build) => boolean} belongs @returns {string[]} */
function sizeOf(belongs) {
  const own = builds.filter(build => build.stage >= 0 && belongs(build)), links = own.filter(build => !build.isSite && build.kind !== 'hop');
  const hops = own.filter(build => build.kind === 'hop').length;
  return [...buildsSites ? [counted(own.length - links.length - hops, 'new site')] : [], ...hops > 0 ? [counted(hops, 'hop')] : [],
          ...plan.problem === 'r-domination' ? [] : [hasLengths || plan.hops ? inLength(links.reduce((sum, link) => sum + link.length, 0)) : counted(links.length, 'new link')]];
}

/** @param {number} stage */
function show(stage = byId('slider').valueAsNumber) {
  const level = plan.levels[stage], due = demand.filter(point => point.stage <= stage);
  const share = level.share === undefined ? '' : ` (${Math.floor(1000 * level.share + 1e-6) / 10}% of the ${plan.unit})`;
  const service = `${inFull(due.filter(point => point.served <= stage).length)} of ${inFull(due.length)} served${share}`;
  byId('slider').value = stage;
  byId('year').textContent = level.name;
  byId('status').textContent = [...sizeOf(build => build.stage === stage), `${money(level.total)} spent so far`, ...plan.problem === 'cut' ? [] : [service]].join(' · ');
  [...byId('chart').children].forEach((bar, index) => bar.classList.toggle('later', index > stage));
  canvas.draw({stage, showsReach: byId('reach').checked, showsDemand: byId('points').checked,
               showsCables: plant.length > 0 && byId('cables').checked});
  showList(stage);
}

function fillSummary() {
  const {total, served} = plan.levels[lastStage], metres = plan.levels.reduce((sum, level) => sum + level.metres, 0);
  const fresh = builds.filter(build => build.stage >= 0), sites = fresh.filter(build => build.isSite).length;
  byId('span').textContent = `Build schedule, ${yearOf(0)}${lastStage > 0 ? ` to ${yearOf(lastStage)}` : ''}`;
  fillFigures([[tiers.length > 0 && served > 0, money(total / served, inShort), 'for each home passed'],
               [true, money(total, inShort), 'total investment'],
               ...plan.returns ? [[true, money(plan.returns.value, inShort), 'net present value'],
                                  [plan.returns.rate !== undefined, `${(100 * plan.returns.rate).toFixed(1)}%`, 'rate of return'],
                                  [true, money(plan.returns.funding, inShort), 'peak funding'],
                                  [plan.levels[0].connected !== undefined, inShort(plan.returns.connected), 'connected']] : [],
               [buildsSites, inFull(sites), sites === 1 ? 'new site' : 'new sites'],
               [hasLengths, inLength(metres), buildsSites ? 'of backhaul' : 'of new route'],
               [plan.hops !== undefined, inFull(fresh.filter(build => build.kind === 'hop').length), 'by microwave'],
               [!hasLengths && !plan.hops && plan.problem !== 'r-domination', inFull(fresh.length - sites), fresh.length - sites === 1 ? 'link' : 'links'],
               [plan.problem !== 'cut', inShort(served), `${plan.unit} served`],
               [plan.problem !== 'cut' && tiers.length === 0 && served > 0, money(total / served, inShort), 'for each served'],
               [hasLengths && !buildsSites && tiers.length === 0, money(1000 * total / metres, inShort), 'for each km'],
               [plan.problem === 'r-domination' && sites > 0, money(total / sites, inShort), 'for each site']]
    .filter(([applies]) => applies).map(([, ...figure]) => figure));
  byId('proof').textContent = `${plan.proof} ${plan.payback ?? ''} ${plan.hops ?? ''}`.trim();
  byId('proof').classList.toggle('stale', plan.isStale);
  byId('objective').textContent = plan.objective;
  document.querySelector('#assumptions dl').append(...plan.assumptions.flatMap(([name, value]) => [element('dt', name), element('dd', value)]));
}

function fillScenarios() {
  byId('scenarios').hidden = plan.scenario === undefined;
  if (plan.scenario === undefined)
    return;
  byId('scenario').append(...shown.futures.map(({scenario, probability}) =>
    new Option(`${scenario} (${inFull(100 * probability)}% likely)`, scenario, false, scenario === plan.scenario)));
  const certain = sizeOf(build => !build.depends).join(' and '), all = sizeOf(() => true).join(' and ');
  byId('outcome').textContent = `Its value is ${plan.ownValue}. Built in every scenario: ${plan.problem === 'r-domination' ? certain.split(' ')[0] : certain} of its ${all}.`;
  byId('scenario').onchange = event => reloadWith(map, {scenario: event.target.value, stage: byId('slider').value});
}

/** A bar for each year's cost, inside an outline of its cap. */
function fillChart() {
  const tallest = Math.max(...plan.levels.map(level => Math.max(level.cost, level.cap ?? 0))) || 1;
  if (plan.levels.some(level => level.cap !== undefined))
    byId('chart-title').textContent = 'Cost by year, against the cap';
  byId('chart').classList.toggle('crowded', lastStage > 8);
  byId('chart').append(...plan.levels.map((level, stage) => {
    const bar = Object.assign(element('i'), {style: `height: ${78 * level.cost / tallest}px; background: ${colourOf(stage)}`});
    const unspent = Object.assign(element('i'), {className: 'unspent', hidden: level.cap === undefined,
                                                 style: `height: ${78 * (level.cap - level.cost) / tallest}px`});
    return Object.assign(element('button', element('span', money(level.cost, inShort)), unspent, bar, element('span', level.name)),
                         {title: `${level.name}: ${money(level.cost)}`, onclick: () => show(stage)});
  }));
}

/** A row under the chart for each figure that the plan has. */
function fillAccounts() {
  for (const [key, name] of [['cap', 'Cap'], ['reached', 'Reached'], ['connected', 'Connected'], ['cashFlow', 'Cash flow'],
                             ['upgrades', 'Upgrades'], ['removed', 'Sites removed'], ['usage', '% of capacity used']]) {
    const cells = plan.levels.map(level => element('span', level[key] === undefined ? '–' : inShort(level[key])));
    if (plan.levels.some(level => level[key] !== undefined))
      byId('accounts').append(element('dt', name), element('dd', ...cells));
  }
  byId('accounts').classList.toggle('crowded', lastStage > 8);
}

function fillTables() {
  const row = (tag, cells) => element('tr', ...cells.map(cell => element(tag, cell)));
  byId('tables').hidden = plan.tables.length === 0;
  byId('tables').append(...plan.tables.map(([title, headings, ...rows], index) => Object.assign(
    element('details', element('summary', title), element('table', row('th', headings), ...rows.map(cells => row('td', cells)))), {open: index === 0 && rows.length <= 15})));
}

function fillLegend() {
  const keys = [[builds.some(build => build.stage < 0), PALETTE.existing, 'Existing'], ...plan.levels.map((level, stage) => [true, colourOf(stage), level.name]),
                [landmarks.routes.length > 0, PALETTE.route, 'Not built'], [true, PALETTE.served, 'Served'],
                [demand.some(point => point.stage > 0), PALETTE.future, 'Later demand'], [lists.some(list => list.isOfDemand), PALETTE.missed, 'Left out'],
                ...tiers.map((name, tier) => [true, tierColour(tier), `◆ ${name}`])];
  byId('keys').append(...keys.filter(([applies]) => applies).map(([, colour, name]) => element('span', swatch(colour), name)));
  const marks = [['■ Start', () => landmarks.roots.length > 0], ['╍ Microwave', build => build.kind === 'hop'], ['▲ Upgrade', build => build.isUpgrade], ['✕ Removed', build => build.until <= lastStage],
                 ['◔ How full', build => build.capacity > 0], [`${buildsSites ? '●' : '━'} In every ${alternative}`, () => alternative],
                 [`${buildsSites ? '○' : '┅'} Not in every one`, build => build.depends]];
  byId('keys').append(...marks.filter(([, applies]) => builds.some(applies)).map(([name]) => element('span', name)));
  byId('cables-option').hidden = plant.length === 0;
  byId('reach-option').hidden = !builds.some(build => build.radius > 0) && !relief?.coverage;
}

function connectControls() {
  let timer = 0;
  const play = stage => {
    show(stage);
    timer = stage < lastStage ? setTimeout(play, 900, stage + 1) : 0;
  };
  byId('slider').max = lastStage;
  byId('slider').oninput = byId('reach').onchange = byId('points').onchange = byId('cables').onchange = () => {
    clearTimeout(timer);
    show();
  };
  byId('play').onclick = () => {
    clearTimeout(timer);
    play(0);
  };
  byId('switch-list').onclick = () => {
    lists.push(lists.shift());
    show();
  };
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
fillTables();
fillLegend();
connectControls();
if (whole.sweep)
  drawCurve(whole.sweep, whole.plans, shown, index => reloadWith(map, {plan: index}));
show(plan.levels[address.get('stage')] ? Number(address.get('stage')) : lastStage);
