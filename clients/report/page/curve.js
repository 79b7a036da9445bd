// A sweep's curve: each plan's value against the first option, inside the band in which the best value is proven to lie.
import {groupsOf} from './canvas.js';
import {element, swatch} from './dom.js';
import {inFull, inShort, money} from './words.js';

/**
 * @typedef {{options: string[], valueName: string, agreed: string}} Sweep
 * @typedef {import('./plan.js').Run} Run
 */

const CURVE = {width: 352, height: 190, left: 46, right: 12, top: 10, bottom: 34, colours: ['#1f4e9c', '#d9730d', '#10a08c', '#a03a9c', '#5d6a82', '#b3261e']};

/** @param {string} tag @param {Object<string, string|number>} attributes @param {...(Node|string)} children @returns {SVGElement} */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, String(value)));
  made.append(...children);
  return made;
}

/** @param {number[]} values @param {number} from @param {number} to @returns {(value: number) => number} */
function scaleOf(values, from, to) {
  const least = Math.min(...values), range = Math.max(...values) - least;
  return value => from + (to - from) * (range > 0 ? (value - least) / range : 0.5);
}

/** Round numbers among them. @param {number[]} values @returns {number[]} */
function ticksFor(values) {
  const least = Math.min(...values), most = Math.max(...values), power = 10 ** Math.floor(Math.log10((most - least) / 2));
  const step = [1, 2, 5, 10].map(factor => factor * power).find(one => (most - least) / one < 5) ?? power;
  return most > least ? [0, 1, 2, 3, 4].map(i => (Math.ceil(least / step) + i) * step).filter(tick => tick <= most) : [least];
}

/** @param {Sweep} sweep @param {Run[]} runs @param {Run} picked @param {(index: number) => void} pick @returns {HTMLElement} */
export function curveOf(sweep, runs, picked, pick) {
  const {width, height, left, right, top, bottom} = CURVE, floor = height - bottom;
  const heights = runs.flatMap(run => [run.value ?? NaN, run.bound ?? NaN]).filter(Number.isFinite);
  const across = scaleOf(runs.map(run => run.x), left + 8, width - right), up = scaleOf(heights, floor - 8, top);
  /** @type {(run: Run, first?: number) => string} */
  const nameOf = (run, first = 0) => sweep.options.map((option, i) => `${option} ${run.settings[i]}`).slice(first).join(', ');
  const svg = shape('svg', {viewBox: `0 0 ${width} ${height}`}, shape('text', {x: (left + width) / 2, y: height - 3}, sweep.options[0]));
  for (const tick of ticksFor(heights))
    svg.append(shape('path', {d: `M${left} ${up(tick)}H${width}`, class: 'grid'}), shape('text', {x: left - 5, y: up(tick) + 4, class: 'tick'}, inShort(tick)));
  const rising = [...runs].sort((one, other) => one.x - other.x), curve = element('div', {id: 'curve'}, svg);
  let last = -Infinity;
  for (const run of rising) {
    if (across(run.x) > last + 14 + 6 * run.settings[0].length)
      svg.append(shape('text', {x: last = across(run.x), y: floor + 15}, run.settings[0]));
  }
  groupsOf(rising, run => nameOf(run, 1)).forEach((series, i) => {
    const colour = CURVE.colours[i % CURVE.colours.length], solved = series.filter(run => run.value !== undefined);
    /** @type {(key: 'value'|'bound') => string[]} */
    const line = key => solved.map(run => `${across(run.x)},${up(run[key] ?? 0)}`);
    svg.append(shape('polygon', {points: [...line('value'), ...line('bound').reverse()].join(' '), fill: colour, class: 'band'}),
               shape('polyline', {points: line('value').join(' '), stroke: colour}));
    for (const run of series) {
      const hint = shape('title', {}, `${nameOf(run)}: ${run.value === undefined ? run.status : inFull(run.value)}`), index = runs.indexOf(run);
      svg.append(run.value === undefined ? shape('text', {x: across(run.x), y: floor + 2}, '✕', hint) : Object.assign(
        shape('circle', {id: `run-${index}`, cx: across(run.x), cy: up(run.value), r: run === picked ? 7 : 5, stroke: colour, fill: run === picked ? colour : '#fff',
                         tabindex: 0, role: 'button'}, hint),
        {onclick: () => pick(index), onkeydown: (/** @type {KeyboardEvent} */ event) => ['Enter', ' '].includes(event.key) ? pick(index) : undefined}));
    }
    if (nameOf(series[0], 1))
      curve.append(element('span', {}, swatch(colour), nameOf(series[0], 1)));
  });
  return element('section', {id: 'sweep'}, element('h2', {}, sweep.valueName), curve, element(
    'p', {id: 'picked'}, element('b', {}, `Shown: ${nameOf(picked)}.`), picked.grant !== undefined && ` It needs a grant of ${money(picked.grant)}.`,
    ` Each point is a plan, and the best possible lies in the shaded band. ${sweep.agreed}`));
}
