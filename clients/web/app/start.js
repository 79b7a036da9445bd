// A new project from a planner's files.
import {choice, element, refill} from '../../report/page/dom.js';
import {Failure, discard, nameOnDesk, run, upload} from './api.js';
import {button, errorLine, field, form, messageOf, section, textInput} from './forms.js';
import {FILE_ROLES, KINDS, QUESTION, READING, withLabels} from './options.js';
import {SettingsFields} from './settings.js';

/**
 * @typedef {import('./options.js').Kind} Kind
 * @typedef {{file: File, role: string, layer: string, error: HTMLElement}} Dropped
 */

export const SIDECAR = /\.(shx|dbf|prj|cpg|mid|dat|map|id|ind|xsd|gfs|tfw|aux\.xml)$/i;
/** What a file's name gives away. @type {[RegExp, string][]} */
const HINTS = [[SIDECAR, 'sidecar'], [/\.hgt|terrain|dem\b|srtm|elevation/i, 'terrain'], [/existing/i, 'existing'], [/type/i, 'types'], [/site|mast|tower/i, 'sites'],
               [/street|road/i, 'streets'], [/route|link|edge/i, 'links'], [/node/i, 'nodes'], [/duct/i, 'ducts'], [/equipment|split|catalog/i, 'equipment'],
               [/exchange|root/i, 'roots'], [/region/i, 'regions']];
/** @type {Record<Kind, import('./api.js').Options>} */
const DEFAULTS = {towers: {radius: ['5km']}, backhaul: {radius: ['5km'], 'cost-per-metre': ['45']}, fibre: {'cost-per-metre': ['45']}, instance: {}};

/** @param {Kind} kind @returns {[string, string][]} */
const rolesFor = kind => [['demand', 'Places to serve'], ...FILE_ROLES.filter(([, , kinds]) => kinds.includes(kind)).map(([name, label]) => /** @type {[string, string]} */ ([name, label])),
                          ['instance', 'A whole instance, as JSON'], ['sidecar', 'Part of another file']];

class Start {
  constructor() {
    /** @type {Dropped[]} */
    this.files = [];
    this.kind = choice('kind', KINDS);
    this.name = textInput('name', 'North, 2027 to 2031');
    this.rows = element('div', {id: 'dropped', className: 'stack'});
    this.groups = element('div');
    this.fields = new SettingsFields([], 'towers', {}, []);
    this.kind.onchange = () => this.chooseKind();
    this.chooseKind();
  }

  get chosenKind() {
    return /** @type {Kind} */ (this.files.some(({role}) => role === 'instance') ? 'instance' : this.kind.value);
  }

  /** What was typed stays, where the new kind has it too. */
  chooseKind() {
    const kind = this.chosenKind, earlier = this.fields, typed = earlier.changed();
    this.fields = new SettingsFields([...QUESTION, ...READING], kind, DEFAULTS[kind], ['The network']);
    for (const name of typed)
      Object.assign(this.fields.fields.get(name)?.control ?? {}, {value: earlier.fields.get(name)?.control.value});
    refill(this.groups, ...this.fields.nodes);
    this.showFiles();
  }

  /** @param {Iterable<File>} files */
  async take(files) {
    for (const file of files) {
      const isInstance = /\.json$/i.test(file.name) && /"problem"\s*:/.test(await file.slice(0, 4096).text());
      this.files = this.files.filter(other => other.file.name !== file.name);
      this.files.push({file, layer: '', error: errorLine(), role: isInstance ? 'instance' : HINTS.find(([hint]) => hint.test(file.name))?.[1] ?? ''});
    }
    // A map or a raster is the demand only where nothing else is.
    const unknown = this.files.filter(({role}) => !role).sort((one, other) => Number(/\.(pbf|osm|tif)$/i.test(one.file.name)) - Number(/\.(pbf|osm|tif)$/i.test(other.file.name)));
    for (const own of unknown) {
      const isMap = /\.(pbf|osm)$/i.test(own.file.name);
      own.role = !this.files.some(({role}) => role === 'demand') ? 'demand' : isMap ? 'streets' : /\.tif$/i.test(own.file.name) ? 'terrain' : '';
      own.layer = isMap && own.role === 'demand' ? 'buildings' : '';
    }
    this.chooseKind();
  }

  showFiles() {
    refill(this.rows, ...this.files.map((own, i) => {
      const role = Object.assign(choice(`role-${i}`, [['', 'What is it?'], ...rolesFor(/** @type {Kind} */ (this.kind.value))], own.role), {ariaLabel: `What ${own.file.name} is`});
      const layer = Object.assign(textInput(`layer-${i}`, 'sheet or layer', own.layer), {ariaLabel: `The sheet or layer of ${own.file.name}`});
      role.onchange = () => {
        own.role = role.value;
        this.chooseKind();
      };
      layer.oninput = () => own.layer = layer.value.trim();
      const remove = () => {
        this.files.splice(i, 1);
        this.chooseKind();
      };
      return element('div', {}, element('div', {className: 'row file'}, element('b', {}, own.file.name), role, layer, button(`remove-${i}`, 'Remove', remove, 'link')), own.error);
    }));
  }

  /** @returns {HTMLElement} */
  dropZone() {
    const picker = element('input', {id: 'files', type: 'file', multiple: true, className: 'unseen', onchange: () => this.take([...picker.files ?? []]).then(() => picker.value = '')});
    return element('label', {className: 'drop', ondragover: event => event.preventDefault(), ondrop: event => {
      event.preventDefault();
      this.take([...event.dataTransfer?.files ?? []]);
    }}, picker, element('b', {}, 'Drop files here, or choose them'),
                   element('span', {}, 'You need the places to serve, with coordinates. Spreadsheets, GIS layers, rasters and OpenStreetMap extracts are read as they are.'));
  }

  async open() {
    const kind = this.chosenKind, offered = rolesFor(/** @type {Kind} */ (this.kind.value)).map(([role]) => role), options = this.fields.all();
    const sources = this.files.filter(({role}) => role === 'demand' || role === 'instance'), unclear = this.files.find(({role}) => !offered.includes(role));
    this.files.forEach(({error}) => refill(error));
    this.fields.changed();
    if (unclear)
      throw new Failure('invalid_input', `${nameOnDesk(unclear.file.name)}: say what it is, or remove it`);
    if (sources.length !== 1)
      throw new Failure('invalid_input', `Exactly one file must hold the places to serve, and ${sources.length || 'none'} ${sources.length ? 'do' : 'does'}`);
    const names = [];
    for (const {file} of this.files)
      names.push(await upload(file));
    /** @type {(own: Dropped) => string} */
    const valueOf = ({file, layer}) => nameOnDesk(file.name) + (layer && `#${layer}`);
    for (const own of this.files.filter(({role}) => FILE_ROLES.some(([name]) => name === role))) {
      if (options[own.role] && !['terrain', 'clutter', 'roots'].includes(own.role))
        throw new Failure('invalid_input', `${nameOnDesk(own.file.name)}: another file is that already`);
      (options[own.role] ??= []).push(valueOf(own));
    }
    const {output} = await run({towers: 'session open towers', backhaul: 'session open towers', fibre: 'session open fibre', instance: 'session open'}[kind], [valueOf(sources[0])],
                               {...options, ...kind === 'backhaul' ? {backhaul: ['']} : {}, name: [this.name.value.trim() || sources[0].file.name.replace(/\..*/, '')]});
    discard(...names);
    location.hash = `#/${output[0]}/data`;
  }

  /** At the file that it begins with, or else at a field. @param {string} message @returns {boolean} */
  place(message) {
    const index = this.files.findIndex(({file}) => message.startsWith(nameOnDesk(file.name)));
    if (index < 0)
      return /--[a-z]/.test(message) && this.fields.place(message);
    refill(this.files[index].error, messageOf(new Failure('invalid_input', withLabels(message))));
    if (message.includes('--column'))
      this.fields.fields.get('column')?.control.closest('details')?.toggleAttribute('open', true);
    document.getElementById(`role-${index}`)?.focus();
    return true;
  }
}

/** @returns {HTMLElement} */
export function startScreen() {
  const start = new Start();
  return element('div', {className: 'sheet stack'}, element('h1', {}, 'A new project'), form('read', [
    element('div', {className: 'fields'}, field('What do you plan?', start.kind), field('Name', start.name)), section('Files', start.dropZone(), start.rows),
    section('Settings', element('p', {}, 'All of these can be changed later. You see what was read before anything is planned.'), start.groups),
  ], 'Read the files', () => start.open(), {place: message => start.place(message)}));
}
