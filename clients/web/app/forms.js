// Fields, buttons that wait for the server, and dialogs.
import {element, refill} from '../../report/page/dom.js';
import {Failure} from './api.js';

/** @typedef {import('../../report/page/dom.js').Child} Child */

/** @param {unknown} error @returns {string} as a sentence */
export function messageOf(error) {
  if (!(error instanceof Failure))
    console.error(error);
  const text = error instanceof Error ? error.message : String(error);
  return text.replace(/^[a-z]+ /, word => word[0].toUpperCase() + word.slice(1)).replace(/[^.?!]$/, '$&.');
}

/** @returns {HTMLElement} for what went wrong; it shows only with a text */
export const errorLine = () => element('p', {className: 'error', role: 'alert'});

/** @param {string} label @param {HTMLElement} control with an id @param {...Child} more @returns {HTMLElement} */
export const field = (label, control, ...more) => element('div', {className: 'field'}, element('label', {htmlFor: control.id}, label), control, ...more);

/** @param {string} id @param {string} placeholder @param {string} value @returns {HTMLInputElement} */
export const textInput = (id, placeholder = '', value = '') => element('input', {id, type: 'text', placeholder, value, autocomplete: 'off', spellcheck: false});

/** @param {...Child} children @returns {HTMLElement} */
export const row = (...children) => element('div', {className: 'row'}, ...children);

/** @param {string} title @param {...Child} children @returns {HTMLElement} */
export const section = (title, ...children) => element('section', {className: 'part'}, element('h2', {}, title), ...children);

/**
 * While it works it takes no second click, but it keeps the focus.
 * @param {HTMLElement} control @param {() => unknown} work @param {(error: unknown) => void} onFailure
 */
async function whileBusy(control, work, onFailure) {
  if (control.ariaBusy === 'true')
    return;
  control.ariaBusy = 'true';
  try {
    await work();
  } catch (error) {
    onFailure(error);
  }
  control.ariaBusy = 'false';
}

/** @param {string} title @param {Child[]} content @param {string} [accept] @param {() => unknown} work it stays open if that fails @returns {Promise<boolean>} whether it was done */
export function dialog(title, content, accept, work = () => {}) {
  const box = element('dialog', {ariaLabel: title});
  const cancel = element('button', {type: 'button', id: 'cancel', className: 'plain', onclick: () => box.close()}, accept ? 'Cancel' : 'Close');
  const finish = async () => {
    await work();
    box.close('done');
  };
  box.append(element('h2', {}, title), accept ? form('accept', content, accept, finish, {beside: cancel}) : element('div', {className: 'stack'}, ...content, row(cancel)));
  document.body.append(box);
  box.showModal();
  return new Promise(resolve => box.onclose = () => {
    box.remove();
    resolve(box.returnValue === 'done');
  });
}

/** A failure comes in a dialog. @param {string} id @param {string} label @param {() => unknown} work @param {string} className @returns {HTMLButtonElement} */
export function button(id, label, work, className = 'plain') {
  /** @type {HTMLButtonElement} */
  const made = element('button', {id, className, type: 'button',
                                  onclick: () => whileBusy(made, work, error => dialog('That did not work', [element('p', {className: 'error'}, messageOf(error))]))}, label);
  return made;
}

/**
 * @param {string} id of its button @param {Child[]} content @param {string} label @param {() => unknown} work
 * @param {{beside?: Child, place?: (message: string) => boolean}} more `place` may show a failure at its field
 * @returns {HTMLFormElement}
 */
export function form(id, content, label, work, {beside, place} = {}) {
  const submit = element('button', {id, className: 'primary'}, label), error = errorLine();
  return element('form', {className: 'stack', onsubmit: event => {
    event.preventDefault();
    refill(error);
    whileBusy(submit, work, failure => place?.(failure instanceof Failure ? failure.message : '') || refill(error, messageOf(failure)));
  }}, ...content, element('div', {className: 'submit'}, error, row(submit, beside)));
}

/** @param {Blob} content @param {string} name */
export function download(content, name) {
  const href = URL.createObjectURL(content);
  element('a', {href, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** @param {string} time @returns {string} */
export const inLocalTime = time => new Date(time).toLocaleString('en-GB', {dateStyle: 'medium', timeStyle: 'short'});
