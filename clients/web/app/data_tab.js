// What was read from the files, and putting it right.
import {groupsOf} from '../../report/page/canvas.js';
import {choice, element, refill} from '../../report/page/dom.js';
import {Failure, discard, upload} from './api.js';
import {button, dialog, field, form, row, section, textInput} from './forms.js';
import {FILE_ROLES, READING, labelOf, withLabels} from './options.js';
import {replacing} from './settings.js';
import {SettingsForm} from './settings_form.js';
import {SIDECAR} from './start.js';

/** @typedef {import('./project.js').Project} Project */

/** @type {[string, string][]} */
const COLUMN_ROLES = [['weight', 'Weight: people or homes'], ['year', 'Year from which it is due'], ['id', 'Id'], ['name', 'Name'], ['lon', 'Longitude'], ['lat', 'Latitude'], ['x', 'x'],
                      ['y', 'y'], ['cost', 'Cost'], ['opex', 'Running cost'], ['revenue', 'Revenue'], ['required', 'Must be served'], ['region', 'Region'], ['load', 'Load'],
                      ['radius', 'Reach'], ['built', 'Stands already'], ['earliest', 'Earliest year'], ['class', 'Class of street'], ['scenario', 'Scenario']];

/** @param {Project} project @param {string} file @returns {string} the option that names it, or "" */
const roleOf = (project, file) => FILE_ROLES.find(([name]) => project.options[name]?.some(value => value.replace(/^\d+\//, '') === file))?.[0] ?? '';

/** @param {Project} project @returns {HTMLElement[]} */
function accountOf(project) {
  const entries = (project.kept.account ?? []).filter(([subject]) => !/^(edits|actuals|site|street)-\d+\.csv$/.test(subject));
  return groupsOf(entries, ([subject]) => subject).map((own, i) => {
    const [[subject]] = own, role = roleOf(project, subject);
    const remove = () => dialog(`Remove ${subject}?`, [element('p', {}, 'The plans that were made with it stay.')], 'Remove',
                                () => project.change('settings', [], () => replacing({[role]: project.options[role].filter(value => !value.endsWith(subject))}, project.options)));
    const isRemovable = role && project.canWrite && project.options[role].length === 1;
    return element('div', {className: 'entry'},
                   element('div', {className: 'row spread'}, element('b', {}, withLabels(subject)), role && element('span', {}, labelOf(role)),
                           isRemovable && button(`remove-file-${i}`, 'Remove', remove, 'link')),
                   ...own.map(([, words]) => element('p', {className: /left out|no effect/.test(words) ? 'warning' : ''}, words.replace(/^./, first => first.toUpperCase()))));
  });
}

/** @param {Project} project @returns {Promise<boolean>} */
function correctColumn(project) {
  const headers = new Set((project.kept.account ?? []).flatMap(([, words]) => [...words.matchAll(/"([^"]*)"/g)].map(match => match[1])));
  const role = choice('column-role', COLUMN_ROLES), header = choice('column-header', [...[...headers].map(own => /** @type {[string, string]} */ ([own, own])), ['', 'No column']]);
  return dialog('Correct a column', [field('For', role), field('Take the column', header)], 'Correct', () => project.change('settings', [], () => replacing(
    {column: [...(project.options.column ?? []).filter(value => !value.startsWith(`${role.value}=`)), `${role.value}=${header.value}`]}, project.options)));
}

/** @param {Project} project @returns {HTMLElement} */
function fileForm(project) {
  const roles = FILE_ROLES.filter(([, , kinds]) => kinds.includes(project.kind)).map(([name, label]) => /** @type {[string, string]} */ ([name, label]));
  const role = choice('file-role', [['add', 'More places to serve'], ['replace', 'Places to serve, in place of those years\''], ['set', 'A table of edits'], ...roles]);
  const picker = element('input', {id: 'file', type: 'file', multiple: true, required: true}), layer = textInput('file-layer', 'if it has several');
  return form('take-file', [field('File', picker), element('div', {className: 'fields'}, field('It holds', role), field('Sheet or layer', layer))], 'Read the file', async () => {
    const names = await Promise.all([...picker.files ?? []].map(upload));
    const values = names.filter(name => !SIDECAR.test(name)).map(name => name + (layer.value.trim() && `#${layer.value.trim()}`));
    if (values.length === 0 || (values.length > 1 && !['terrain', 'clutter'].includes(role.value)))
      throw new Failure('invalid_input', 'Choose one file, with any that belong to it.');
    await (role.selectedIndex > 2 ? project.change('settings', [], () => replacing({[role.value]: values}, project.options))
      : project.change(role.value === 'set' ? 'set' : 'add', values, () => /** @type {import('./api.js').Options} */ (role.value === 'replace' ? {replace: ['']} : {})));
    discard(...names);
    picker.value = '';
  });
}

/** @param {import('./tab.js').Context} context @returns {import('./tab.js').Tab} */
export function dataTab({project, board, editor, go}) {
  const top = element('div', {className: 'stack'}), account = element('div', {id: 'account', className: 'stack'}), side = element('div', {className: 'stack'});
  const reading = new SettingsForm(project, READING, [], 'Read again'), hasTables = project.kind !== 'instance';
  const node = element('div', {className: 'stack'}, top, section('What was read', account), project.canWrite && hasTables && reading.node,
                       project.canWrite && element('details', {className: 'group'}, element('summary', {}, 'Add or replace a file'), fileForm(project)), side);
  const update = () => {
    // Those that list a file's columns only repeat the account.
    const remarks = (project.kept.remarks ?? []).filter(remark => !/: \d+ (row|feature)s?(,|;|$)|^Wrote /.test(remark));
    refill(top, project.jobs.length === 0 && element('div', {className: 'notice row spread'}, 'Check what was read, and the map.', button('next', 'Next: ask', () => go('ask'), 'primary')),
           editor.tools());
    refill(account, ...accountOf(project), !hasTables && element('p', {}, 'The project was opened from a whole instance, so it has no tables.'),
           remarks.length > 0 && element('details', {id: 'remarks', open: remarks.length < 4}, element('summary', {}, `Notes (${remarks.length})`),
                                         ...remarks.map(remark => element('p', {}, withLabels(remark)))),
           project.canWrite && hasTables && row(button('correct', 'Correct a column…', () => correctColumn(project))));
    reading.update();
    board.show(project.networkPage(), side, find => editor.actionsFor(find));
  };
  return {node, update};
}
