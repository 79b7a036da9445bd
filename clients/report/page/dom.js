// Making elements. Users' text only ever reaches a page as text nodes.

/** @typedef {Node|string|false|null|undefined} Child one of the last three is left out */

/** @param {Child[]} children @returns {(Node|string)[]} */
const present = children => children.flatMap(child => child === false || child === null || child === undefined ? [] : [child]);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...present(children));
  return made;
}

/** Keeps the focus on whatever has the same id afterwards. @param {Element} parent @param {...Child} children */
export function refill(parent, ...children) {
  const focused = parent.contains(document.activeElement) ? document.activeElement?.id : '';
  parent.replaceChildren(...present(children));
  if (focused)
    document.getElementById(focused)?.focus({preventScroll: true});
}

/** @template {HTMLElement} Target @param {Target} target @param {Partial<CSSStyleDeclaration>} style @returns {Target} */
export function styled(target, style) {
  Object.assign(target.style, style);
  return target;
}

/** @param {string} colour @returns {HTMLElement} */
export const swatch = colour => styled(element('i', {className: 'swatch'}), {background: colour});

/** @param {Child[]} headings @param {Child[][]} rows @param {string} id @returns {HTMLTableElement} */
export function table(headings, rows, id = '') {
  return element('table', id ? {id} : {}, element('thead', {}, element('tr', {}, ...headings.map(heading => element('th', {scope: 'col'}, heading)))),
                 element('tbody', {}, ...rows.map(cells => element('tr', {}, ...cells.map(cell => element('td', {}, cell))))));
}

/** @param {string} id @param {[string, string][]} choices each value with its words @param {string} chosen @returns {HTMLSelectElement} */
export function choice(id, choices, chosen = '') {
  return element('select', {id}, ...choices.map(([value, words]) => new Option(words, value, false, value === chosen)));
}

/** @param {string[][]} figures each with its caption @returns {HTMLElement} */
export function headline(figures) {
  return element('section', {id: 'figures'}, ...figures.map(([figure, caption]) => element('div', {}, element('strong', {}, figure), element('span', {}, caption))));
}
