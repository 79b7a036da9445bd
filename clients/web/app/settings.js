// A form's fields for a project's options, with each mistake shown at its field.
import {choice, element, refill} from '../../report/page/dom.js';
import {errorLine, field, messageOf, textInput} from './forms.js';
import {Failure} from './api.js';
import {CHOICES, labelOf, valuesOf, withLabels} from './options.js';

/** @typedef {import('./api.js').Options} Options */

export class SettingsFields {
  /** @param {[string, import('./options.js').Field[]][]} groups @param {import('./options.js').Kind} kind @param {Options} options @param {string[]} open the groups' titles */
  constructor(groups, kind, options, open) {
    /** @type {Map<string, {control: HTMLInputElement|HTMLSelectElement, error: HTMLElement, before: string}>} */
    this.fields = new Map();
    this.nodes = groups.flatMap(([title, all]) => {
      const own = all.filter(([name, , , kinds]) => kinds.includes(kind) || options[name]);
      return own.length === 0 ? [] : [element('details', {className: 'group', open: open.includes(title) || own.some(([name]) => options[name])},
                                              element('summary', {}, title), element('div', {className: 'fields'}, ...own.map(one => this.add(one, options[one[0]] ?? []))))];
    });
  }

  /** @param {import('./options.js').Field} own @param {string[]} values @returns {HTMLElement} */
  add([name, label, example], values) {
    const id = `option-${name}`, text = values.map(value => value || 'on').join('; '), error = Object.assign(errorLine(), {id: `${id}-error`});
    const control = CHOICES[name] ? choice(id, CHOICES[name], text) : textInput(id, example, text);
    control.setAttribute('aria-describedby', error.id);
    this.fields.set(name, {control, error, before: control.value});
    return field(label, control, error);
  }

  /** @returns {Options} all that are filled in */
  all() {
    return Object.fromEntries([...this.fields].map(([name, {control}]) => [name, valuesOf(name, control.value)]).filter(([, values]) => values.length > 0));
  }

  /** @returns {string[]} their names */
  changed() {
    this.fields.forEach(({control, error}) => refill(error) ?? control.removeAttribute('aria-invalid'));
    return [...this.fields].filter(([, {control, before}]) => control.value.trim() !== before).map(([name]) => name);
  }

  /**
   * Shows it at the field that it begins with, or else at one that it names, or at the only one that was changed.
   * @param {string} message @returns {boolean} whether there is one
   */
  place(message) {
    const changed = this.changed(), named = [...message.matchAll(/--([a-z-]+)|^([a-z_]+):/g)].map(match => match[1] ?? match[2].replaceAll('_', '-'));
    const name = named.find(own => this.fields.has(own)) ?? (changed.length === 1 && message ? changed[0] : ''), own = this.fields.get(name);
    if (!own)
      return false;
    refill(own.error, messageOf(new Failure('invalid_input', withLabels(message.replace(new RegExp(`^(--backhaul:|(--)?${name.replaceAll('-', '[-_]')}:?) `), '')))));
    own.control.ariaInvalid = 'true';
    own.control.closest('details')?.toggleAttribute('open', true);
    own.control.focus();
    return true;
  }
}

/** As `session settings` takes them. @param {Options} wanted one without values is taken away @param {Options} held @returns {Options} */
export function replacing(wanted, held) {
  const unset = Object.keys(wanted).filter(name => held[name]);
  const words = Object.entries(wanted).map(([name, values]) => `${labelOf(name)}: ${values.join('; ') || 'the default'}`);
  return {...Object.fromEntries(Object.entries(wanted).filter(([, values]) => values.length > 0)), ...unset.length > 0 ? {unset} : {}, note: [`Changed ${words.join('. ').replace(/^./, first => first.toLowerCase())}`]};
}
