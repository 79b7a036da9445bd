// Taking a plan away: its files, and the command that repeats it.
import {choice, element, refill} from '../../report/page/dom.js';
import {call, produce} from './api.js';
import {button, download, field, row, section} from './forms.js';
import {READING} from './options.js';
import {showLatest} from './tab.js';

/** @typedef {import('./project.js').Project} Project */

const FORMATS = [['xlsx', 'Workbook', 'For finance and the builders: years, builds, demand and assumptions.'],
                 ['html', 'Page', 'The map and the figures in one file, which needs no network and prints on one sheet.'],
                 ['gpkg', 'GeoPackage', 'Layers for QGIS or ArcGIS.'], ['kml', 'KML', 'For Google Earth.'], ['geojson', 'GeoJSON', 'A feature for each build.'],
                 ['csv', 'CSV', 'A row for each build.'], ['json', 'Schedule', 'As JSON, which rollout check verifies.']];
// What a whole instance leaves to the command.
const SOLVING = ['objective', 'algorithm', 'time-limit', 'work-limit', 'gap', 'threads', 'seed', 'title', 'currency', 'weight-unit'];

/** @param {string} word @returns {string} as a shell takes it */
const quoted = word => /^[\w%+,./:=@-]+$/.test(word) ? word : `'${word.replaceAll('\'', '\'\\\'\'')}'`;
/** A second file of one name is kept as 2/NAME. @param {string} name @returns {string} */
const flattened = name => name.replace(/^(\d+)\//, '$1-');

/** Whether one command on its files gives its instance. @param {Project} project @returns {boolean} */
function isRepeatable({kind, kept, options}) {
  return kind !== 'instance' && Boolean(kept.digest) && !kept.freezes && !(kept.is_plain && READING[0][1].some(([name]) => options[name])) &&
         !Object.values(kept.files ?? {}).some(group => Object.keys(group).some(member => member.includes('/')));
}

/** @param {Project} project @returns {string} */
function commandOf(project) {
  const {kind, source = '', files = {}} = project.kept, isFromFiles = isRepeatable(project);
  const options = Object.entries(project.options).filter(([name]) => isFromFiles ? name !== 'change-cost' : SOLVING.includes(name))
    .flatMap(([name, values]) => values.map(value => `--${name}${value && ` ${quoted(files[value.split('#')[0]] ? flattened(value) : value)}`}`));
  return [isFromFiles ? `rollout ${kind} ${quoted(flattened(source))}` : 'rollout solve instance.json', ...options, '-o plan.html'].join(' \\\n  ');
}

/** @param {Project} project @param {string[]} pieces @returns {Promise<Blob>} */
async function joinPieces(project, pieces) {
  const parts = [];
  for (const name of pieces) {
    const {data} = await call('file.get', {session: project.id, name});
    parts.push(await new Response(new Blob([Uint8Array.from(atob(data), letter => letter.charCodeAt(0))]).stream().pipeThrough(new DecompressionStream('deflate'))).blob());
  }
  return new Blob(parts);
}

/** @param {Project} project @param {string} job @returns {HTMLElement[]} */
function inputButtons(project, job) {
  const command = commandOf(project);
  if (!isRepeatable(project))
    return [button('input-0', 'instance.json', async () => download(await produce('session show', [project.id, job], 'json', {format: ['table']}, 'save-instance'), 'instance.json'))];
  return Object.entries(project.kept.files ?? {}).filter(([key]) => command.includes(flattened(key)))
    .flatMap(([key, group]) => Object.entries(group).map(([member, pieces]) => ({name: flattened(key.replace(/[^/]*$/, () => member)), pieces})))
    .map(({name, pieces}, i) => button(`input-${i}`, name, async () => download(await joinPieces(project, pieces), name)));
}

/** @param {import('./tab.js').Context} context @returns {import('./tab.js').Tab} */
export function exportTab(context) {
  const {project} = context, node = element('div', {className: 'stack'});
  let chosen = '';
  const update = () => {
    showLatest(context);
    const latest = project.plans.at(-1);
    if (!latest)
      return refill(node, element('p', {className: 'notice'}, 'There is no plan to take away yet.'));
    const picker = choice('export-plan', project.plans.toReversed().map(({job, approved, stale}) => [job, `${job}${approved ? ', approved' : ''}${stale ? ', out of date' : ''}`]), chosen);
    picker.onchange = () => chosen = picker.value;
    const files = FORMATS.map(([ending, name, words]) => {
      const tile = button(`take-${ending}`, '', async () => download(await produce('session show', [project.id, picker.value], ending), `${project.name} ${picker.value}.${ending}`), 'tile');
      tile.append(element('b', {}, name), element('span', {}, words));
      return tile;
    });
    return refill(node, field('Plan', picker), element('div', {className: 'tiles'}, ...files), section('The command that repeats it', ...latest.stale
      ? [element('p', {}, 'The project has changed since its last plan. Replan to get the command.')]
      : [element('p', {}, `It asks the question of plan ${latest.job}, from these files. A search that ends on time may find another plan; each is within its proven gap.`),
         row(...inputButtons(project, latest.job)), element('pre', {id: 'command', tabIndex: 0}, commandOf(project))]));
  };
  return {node, update};
}
