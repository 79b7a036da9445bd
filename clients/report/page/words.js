// Numbers as a reader expects them.

let currency = '';

/** @param {string} sign that goes before every amount from now on */
export function useCurrency(sign) {
  currency = sign;
}

/** @param {number} value @returns {string} */
export const inFull = value => value.toLocaleString('en', {maximumFractionDigits: Math.abs(value) < 1000 ? 2 : 0});
/** @param {number} value @returns {string} */
const inCompact = value => value.toLocaleString('en', {notation: 'compact', maximumSignificantDigits: 3});
/** @param {number} value @returns {string} */
export const inShort = value => Math.abs(value) >= 1e5 ? inCompact(value) : inFull(value);
/** With both digits of the cents, or none. @param {number} value @returns {string} */
const inCents = value => /\.\d$/.test(inFull(value)) ? `${inFull(value)}0` : inFull(value);
/** @param {number} value @param {(value: number) => string} format @returns {string} */
export const money = (value, format = inCents) => `${value < 0 ? '-' : ''}${currency}${format(Math.abs(value))}`;
/** @param {number} value @returns {string} */
export const shortMoney = value => money(value, Math.abs(value) >= 1e5 ? inCompact : inCents);
/** @param {number} value @param {(value: number) => string} format @returns {string} */
export const signed = (value, format = money) => (value > 0 ? '+' : '') + format(value);
/** One way to write all the figures of a row. @param {number[]} values @param {boolean} areAmounts @returns {(value: number) => string} */
export const formatFor = (values, areAmounts) => values.some(value => Math.abs(value) >= 1e5) ? inCompact : areAmounts ? inCents : inFull;
/** Never rounded up to a share that was not reached. @param {number} share @returns {string} */
export const inPercent = share => `${Math.floor(1000 * share + 1e-6) / 10}%`;
/** @param {number} metres @returns {string} */
export const inLength = metres => metres < 1000 ? `${Math.round(metres)} m` : `${inFull(Math.round(metres / 100) / 10)} km`;
/** @param {number} count @param {string} noun @returns {string} */
export const counted = (count, noun) => `${inFull(count)} ${noun}${count === 1 ? '' : 's'}`;
/** @param {string[]} names @param {number} most @returns {string} */
export const someOf = (names, most) => names.slice(0, most).join(', ') + (names.length > most ? ` and ${inFull(names.length - most)} more` : '');
/** @template T @param {T[]} items @param {(item: T) => number} amountOf @returns {number} */
export const sumOf = (items, amountOf) => items.reduce((sum, item) => sum + amountOf(item), 0);
