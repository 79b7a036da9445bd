// The options of a project, in a planner's words.

/**
 * What a project is made from.
 * @typedef {'towers'|'backhaul'|'fibre'|'instance'} Kind
 *
 * Its name on the command line, its label, an example or the default, and the kinds that have it.
 * @typedef {[string, string, string, Kind[]]} Field
 */

/** @type {Record<string, Kind[]>} */
const FOR = {all: ['towers', 'backhaul', 'fibre', 'instance'], tables: ['towers', 'backhaul', 'fibre'], sites: ['towers', 'backhaul'], routes: ['backhaul', 'fibre'],
             fibre: ['fibre'], backhaul: ['backhaul']};

/** @type {[Kind, string][]} */
export const KINDS = [['towers', 'Towers'], ['backhaul', 'Towers and their backhaul'], ['fibre', 'Fibre']];

/** Fields that offer a choice. The first is the default. @type {Record<string, [string, string][]>} */
export const CHOICES = {
  objective: [['', 'Serve the demand, spending as little and as late as possible'], ['npv', 'Serve the demand at the least cost in today\'s money'],
              ['served', 'Reach as many as the money allows'], ['profit', 'Connect those who pay back'], ['budget', 'Serve the demand within the budgets'],
              ['ratio', 'Keep each year close to its own best cost']],
  decimal: [['', 'Detect it'], ['point', 'Point: 1,234.5'], ['comma', 'Comma: 1.234,5']],
  'skip-unplaced': [['', 'Refuse the file'], ['on', 'Leave them out, and list them']],
};

/** Those with several values, which semicolons part. */
export const LISTS = ['root', 'where', 'column', 'layer', 'spend', 'budget', 'coverage', 'region-coverage', 'max-sites', 'max-metres', 'street-cost', 'probability'];

/** @type {[string, Field[]][]} */
export const QUESTION = [
  ['The aim', [['objective', 'What should the plan do?', '', FOR.all], ['years', 'Years to plan', 'those of the demand, or 2027-2031', FOR.all]]],
  ['The network', [['radius', 'Reach of a site', '5km', FOR.sites], ['root', 'Where the network starts', 'an id, or longitude,latitude', FOR.routes],
                   ['cost-per-metre', 'Cost of a metre of route', '1', FOR.routes], ['drop-cost', 'Cost of a metre of drop', 'as for a route', FOR.routes],
                   ['candidates', 'Spacing of a grid of sites', 'no grid, or 2km', FOR.sites]]],
  ['Money', [['currency', 'Currency', 'EUR', FOR.all], ['spend', 'Most to spend in a year', 'no cap, or 4M, or 2027=4M; 2028=2M', FOR.all],
             ['budget', 'Most to spend in all, by a year', 'no cap, or 2031=20M', FOR.all], ['opex', 'Running cost a year', 'none, or 5%', FOR.tables],
             ['discount-rate', 'Discount rate', 'none, or 8%', FOR.all], ['horizon', 'Last year that counts', 'the last one planned', FOR.all],
             ['revenue', 'Revenue a year from each customer', 'none, or 480', FOR.tables], ['take-up', 'Take-up in each year of sales', 'all at once, or 10%,25%,40%', FOR.all],
             ['connection-cost', 'Cost of connecting a customer', 'none, or 250', FOR.tables], ['penalty', 'Penalty a year for a place left out', 'none may be left out', FOR.tables]]],
  ['Obligations and crews', [['coverage', 'Share to serve', 'all, or 2027=80%; 2031=98%', FOR.all], ['region-coverage', 'Share to serve in each region', 'none, or 2031=90%', FOR.all],
                             ['max-sites', 'Most sites built in a year', 'no cap, or 40', FOR.sites], ['max-metres', 'Most route built in a year', 'no cap, or 25km', FOR.routes],
                             ['areas', 'Homes in an area that is built whole', 'no areas, or 200', FOR.fibre],
                             ['probability', 'Likelihood of a scenario', 'all alike, or high=30%', FOR.all]]],
  ['Equipment and routes', [['optics', 'Class of the optics', 'none, or B+, or 28dB', FOR.fibre], ['spare', 'Ports and fibres to keep free', 'none, or 20%', FOR.fibre],
                            ['margin', 'Margin of the light', '3dB', FOR.fibre], ['fibre-loss', 'Loss in a kilometre', '0.35dB', FOR.fibre],
                            ['max-route', 'Longest route from the start', 'no limit, or 20km', FOR.routes], ['max-drop', 'Longest drop', '5km', FOR.routes],
                            ['street-cost', 'Cost of a metre, by class of street', 'primary=120; motorway=never', FOR.routes],
                            ['tolerance', 'Gap across which streets join', '0.5m', FOR.routes]]],
  ['Radio', [['signal', 'Weakest signal that serves', '-80dBm', FOR.sites], ['frequency', 'Frequency', '800MHz', FOR.sites], ['height', 'Height of an antenna', '30m', FOR.sites],
             ['power', 'Radiated power', '58dBm', FOR.sites], ['receiver-height', 'Height of a receiver', '1.5m', FOR.sites],
             ['capacity', 'Load that a site carries', 'no limit', FOR.sites], ['growth', 'Growth of the load a year', 'none, or 20%', FOR.sites],
             ['redundancy', 'Masts that must reach a place', '1', FOR.sites], ['microwave', 'Longest microwave hop', 'no hops, or 15km', FOR.backhaul],
             ['microwave-cost', 'Cost of a hop', '25k', FOR.backhaul], ['microwave-frequency', 'Frequency of a hop', '18GHz', FOR.backhaul]]],
  ['Search and report', [['time-limit', 'Longest search, in seconds', '10', FOR.all], ['gap', 'Stop when proven this close to the best', 'never, or 1%', FOR.all],
                         ['change-cost', 'What a change to the last plan must be worth', 'nothing, or 500', FOR.all], ['title', 'Title of the reports', '', FOR.all],
                         ['weight-unit', 'What the weights count', 'people', FOR.all]]],
];

/** @type {[string, Field[]][]} */
export const READING = [
  ['How to read the files', [['column', 'Columns, as role=header', 'weight=Homes; year=Go live', FOR.tables], ['where', 'Keep only such rows', 'status=live,planned', FOR.tables],
                             ['crs', 'Coordinate system, if a file names none', 'EPSG:25832', FOR.tables], ['decimal', 'Decimal mark', '', FOR.tables],
                             ['encoding', 'Encoding of text', 'detected, or windows-1252', FOR.tables], ['skip-unplaced', 'Rows without a place', '', FOR.tables],
                             ['cell-size', 'Merge a raster into squares of', 'as it is, or 500m', FOR.tables]]],
];

/** What a file can be, besides the demand. @type {[string, string, Kind[]][]} */
export const FILE_ROLES = [
  ['sites', 'Candidate sites', FOR.sites], ['existing', 'Sites that stand', FOR.sites], ['types', 'Kinds of site', FOR.sites], ['terrain', 'Terrain', FOR.sites],
  ['clutter', 'Heights of trees and buildings', FOR.sites], ['distances', 'Measured distances or signals', FOR.sites], ['streets', 'Streets', FOR.routes],
  ['links', 'Candidate routes', FOR.routes], ['nodes', 'Ends of the routes', FOR.routes], ['ducts', 'Ducts that you own', FOR.routes], ['roots', 'Exchanges', FOR.routes],
  ['equipment', 'Equipment catalogue', FOR.fibre], ['hub-sites', 'Sites for cabinets', FOR.fibre], ['regions', 'Regions', FOR.tables], ['within', 'Boundary of the project', FOR.tables],
];

/** Those that a sweep can vary. */
export const VARIABLE = ['spend', 'coverage', 'budget', 'revenue', 'discount-rate', 'cost-per-metre', 'drop-cost', 'radius', 'opex', 'connection-cost', 'penalty', 'max-sites',
                         'max-metres', 'region-coverage', 'growth', 'capacity', 'signal', 'height', 'power', 'spare', 'max-route', 'microwave-cost', 'horizon'];

/** @param {Kind} kind @returns {Field[]} */
export const fieldsOf = kind => QUESTION.flatMap(([, fields]) => fields).filter(([, , , kinds]) => kinds.includes(kind));

/** @param {string} name @returns {string} */
export const labelOf = name => [...[...QUESTION, ...READING].flatMap(([, fields]) => fields), ...FILE_ROLES].find(([own]) => own === name)?.[1] ?? name;

/** The commands name options as they are typed. @param {string} message @returns {string} */
export const withLabels = message => message.replace(/--([a-z][a-z-]*)/g, (option, name) => labelOf(name) === name ? option : `“${labelOf(name)}”`);

/** @param {string} name @param {string} text as it is typed @returns {string[]} */
export const valuesOf = (name, text) => (LISTS.includes(name) ? text.split(';') : [text]).map(value => value.trim()).filter(Boolean);
