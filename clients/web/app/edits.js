// Edits on the map. Each becomes a small table, like one that a planner could have written.
import {choice, element} from '../../report/page/dom.js';
import {Failure, discard, outputName, run, upload} from './api.js';
import {button, dialog, field, row, textInput} from './forms.js';

/**
 * @typedef {import('../../report/page/atlas.js').Spot} Spot
 * @typedef {import('../../report/page/canvas.js').Find} Find
 * @typedef {Record<string, string>} Cells
 * @typedef {{cells: Cells, words: string}} Target the cells that name it, and what the history calls it
 */

// In metres. A route is drawn to about a metre, and a piece of it is named by a box round it.
const BOX_MARGIN = 1.5;

/** @param {string} name @param {Cells} cells @returns {Promise<string>} */
function uploadRow(name, cells) {
  const lines = [Object.keys(cells), Object.values(cells)].map(line => line.map(cell => `"${cell.replaceAll('"', '""')}"`).join(','));
  return upload(new File([`${lines.join('\n')}\n`], name));
}

export class Editor {
  /** @param {import('./project.js').Project} project @param {import('./board.js').Board} board */
  constructor(project, board) {
    this.project = project;
    this.board = board;
  }

  /** @param {string} verb for the history @param {Target} target @param {Cells} cells @param {string} more words */
  async edit(verb, target, cells, more = '') {
    const name = await uploadRow('edit.csv', {...target.cells, ...cells});
    await this.project.change('set', [name], () => ({note: [`${verb} ${target.words}${more}`]}));
    this.board.atlas?.map.closePopup();
  }

  /** @param {Spot[]} spots @returns {string} */
  inText(spots) {
    return spots.map(spot => this.board.coordinatesOf(spot).join(' ')).join(',');
  }

  /** @param {Spot[]} corners @param {string} words @returns {Target} */
  area(corners, words) {
    return {cells: {wkt: `POLYGON((${this.inText([...corners, corners[0]])}))`}, words};
  }

  /** @param {Spot[]} segment @param {string} words @returns {Target} */
  boxRound([from, to], words) {
    const margin = BOX_MARGIN * (this.board.atlas?.space === 'geo' ? this.board.atlas.unitAt(from) : 1e-3);
    const length = Math.hypot(to.x - from.x, to.y - from.y), x = margin * ((to.x - from.x) / length || 0), y = margin * (length > 0 ? (to.y - from.y) / length : 1);
    return this.area([{x: from.x - x - y, y: from.y - y + x}, {x: to.x + x - y, y: to.y + y + x}, {x: to.x + x + y, y: to.y + y - x}, {x: from.x - x + y, y: from.y - y - x}], words);
  }

  /** @param {Target} target @returns {Promise<boolean>} */
  commit(target) {
    const year = choice('commit-year', this.project.openYears.map(own => [String(own), String(own)]));
    return dialog(`Commit to ${target.words}`, [field('Build it in', year)], 'Commit', () => this.edit('Committed to', target, {committed: year.value}, ` for ${year.value}`));
  }

  /** @param {Target} target @param {boolean} isByMetre @returns {Promise<boolean>} */
  reprice(target, isByMetre) {
    const amount = Object.assign(textInput('price'), {required: true});
    return dialog(`Reprice ${target.words}`, [field(isByMetre ? 'Cost of a metre' : 'Cost', amount)], 'Reprice',
                  () => this.edit('Repriced', target, {[isByMetre ? 'cost_per_metre' : 'cost']: amount.value}, ` at ${amount.value}${isByMetre ? ' a metre' : ''}`));
  }

  /** @param {string} id @param {string} label @param {Target} target @param {boolean} isByMetre @param {Target} toForbid @returns {HTMLElement} */
  buildActions(id, label, target, isByMetre, toForbid = target) {
    return element('div', {className: 'row actions'}, label && element('span', {}, label),
                   button(`forbid-${id}`, 'Forbid', () => this.edit('Forbade', toForbid, {action: 'forbid'})),
                   button(`commit-${id}`, 'Commit…', () => this.commit(target)), button(`reprice-${id}`, 'Reprice…', () => this.reprice(target, isByMetre)));
  }

  /** @param {string} label @param {Target} target @returns {HTMLElement} */
  demandActions(label, target) {
    return element('div', {className: 'row actions'}, label && element('span', {}, label),
                   button('require', 'Require', () => this.edit('Required', target, {action: 'require'})),
                   button('drop', 'Do not plan for', () => this.edit('Dropped', target, {action: 'drop'})));
  }

  /** @param {Find} find @returns {import('../../report/page/dom.js').Child} */
  actionsFor({item, segment, isOneOfMany}) {
    const {kind, id, label} = item, isNamed = label !== '' && label !== 'unnamed street', own = {cells: {id}, words: `"${label}"`};
    if (!this.project.canWrite || kind === 'hub' || kind === 'cable' || item.stage < 0)
      return false;
    if (isOneOfMany)
      return kind === 'street' && isNamed && this.buildActions('street', 'Whole street', {cells: {name: label}, words: `"${label}"`}, true);
    if (kind === 'point')
      return element('div', {}, this.demandActions('', own), this.project.summary.problem !== 'steiner' && this.board.view?.canvas.scene.candidates.length === 0 &&
                                this.project.kind !== 'instance' && !this.project.options.sites && !this.project.options.candidates && this.buildActions('own', 'A site here', own, false));
    if (kind !== 'street' && kind !== 'route')
      return this.buildActions('own', '', own, false);
    const words = `a stretch of ${isNamed ? `"${label}"` : 'route'}`, [from, to] = segment, middle = {x: (from.x + to.x) / 2, y: (from.y + to.y) / 2};
    // A box forbids all that it touches, so for that it keeps clear of the ends.
    return element('div', {}, kind === 'street' ? this.buildActions('own', 'This stretch', {cells: {id}, words}, true)
      : this.buildActions('own', 'This piece', this.boxRound(segment, words), true, this.boxRound([middle, middle], words)),
                   isNamed && this.buildActions('street', 'Whole street', {cells: {name: label}, words: `"${label}"`}, true));
  }

  async addSite() {
    const spots = await this.board.sketch('Click where the site stands.', 1);
    if (!spots)
      return;
    const {project, board} = this, [x, y] = board.coordinatesOf(spots[0]), number = project.summary.revision + 1;
    const name = textInput('site-name', '', `New site ${number}`), cost = textInput('site-cost', project.options.types ? 'that of its type alone' : '1');
    const year = choice('site-year', [['', 'Only if it pays'], ...project.openYears.map(own => /** @type {[string, string]} */ ([String(own), `In ${own}`]))]);
    await dialog('Add a site', [field('Name', name), field('Cost', cost), field('Build it', year)], 'Add', async () => {
      const cells = {id: `added-${number}`, name: name.value, ...board.atlas?.space === 'geo' ? {lon: x, lat: y} : {x, y}, cost: cost.value, committed: year.value};
      const file = await uploadRow(`site-${number}.csv`, Object.fromEntries(Object.entries(cells).filter(([, text]) => text)));
      await project.change('settings', [], () => ({'more-sites': [file], note: [`Added the site "${name.value}"`]}));
    });
  }

  async addStreet() {
    const spots = await this.board.sketch('Click along the street. It joins those on which it ends.', 2, true);
    if (!spots)
      return;
    const number = this.project.summary.revision + 1, name = textInput('street-name', '', `New street ${number}`), price = textInput('street-price', 'as for the others');
    await dialog('Add a street', [field('Name', name), field('Cost of a metre', price)], 'Add', async () => {
      const file = await uploadRow(`street-${number}.csv`, {name: name.value, wkt: `LINESTRING(${this.inText(spots)})`, ...price.value ? {cost_per_metre: price.value} : {}});
      await this.project.change('settings', [], () => ({'more-streets': [file], note: [`Added the street "${name.value}"`]}));
    });
  }

  async drawArea() {
    const corners = await this.board.sketch('Click the corners of the area.', 3), {atlas} = this.board;
    if (!corners || !atlas)
      return;
    const outline = L.polygon(corners.map(corner => atlas.locate(corner)), {color: '#d9480f', interactive: false}).addTo(atlas.map);
    const isFibre = this.project.summary.problem === 'steiner', what = isFibre ? 'routes' : 'sites';
    const actions = element('div', {ariaLabel: 'The area'}, element('b', {}, 'All in this area'), this.demandActions('Places', this.area(corners, 'the places in an area')),
                            this.buildActions('area', isFibre ? 'Routes' : 'Sites', this.area(corners, `the ${what} in an area`), isFibre));
    await new Promise(resolve => atlas.tell(actions, corners.reduce((top, corner) => corner.y < top.y ? corner : top), () => resolve(outline.remove())));
  }

  /** @returns {HTMLElement|false} */
  tools() {
    const {project, board} = this;
    return project.canWrite && Object.assign(row(
      ['towers', 'backhaul'].includes(project.kind) && button('add-site', 'Add a site', () => board.keepViewDuring(this.addSite())),
      Boolean(project.options.streets) && button('add-street', 'Add a street', () => board.keepViewDuring(this.addStreet())),
      button('draw-area', 'Draw an area', () => board.keepViewDuring(this.drawArea())),
      Object.assign(button('undo', 'Undo', () => project.change('undo', [], () => ({}))), {disabled: !project.kept.edit_order?.length})), {id: 'tools'});
  }
}

/** For a place whose reason the plan's data lacks. @param {import('./project.js').Project} project @param {string} job @param {string} id @returns {HTMLElement} */
export function reasonFor(project, job, id) {
  const line = element('p', {}, 'Working out why…'), files = [outputName('json'), outputName('json')];
  run('session show', [project.id, job], {'save-instance': [files[0]], output: [files[1]]})
    .then(() => run('explain', [...files, id], {format: ['json']}))
    .then(({output}) => {
      const [{reason, cost}] = JSON.parse(output.join('')).left_out;
      return `Why: ${reason}.${cost === undefined ? '' : ` Adding it costs ${cost.toLocaleString('en', {maximumFractionDigits: 0})}.`}`;
    })
    .catch(error => error instanceof Failure ? error.message : 'No reason was found.')
    .then(words => line.textContent = words).finally(() => discard(...files));
  return line;
}
