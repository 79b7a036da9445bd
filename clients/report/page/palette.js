// The colours of a map.

export const PALETTE = {existing: '#8a6d4b', served: '#55627a', future: '#e9c9ef', missed: '#e02424', full: '#d9480f', route: '#cfd6e1', ink: '#17233b',
                        candidate: '#98a3b5', marked: '#ffd43b', settled: '#176ebe'};
// From the homes up. The last is the exchange's, however many tiers there are.
const TIER_COLOURS = ['#0ca678', '#1c64d9', '#9c36b5', '#e8590c'];

/** @param {number} tier @param {number} count @returns {string} */
export const tierColour = (tier, count) => TIER_COLOURS[tier > 0 && tier === count - 1 ? 3 : Math.min(tier, 2)];

/** From dark to light, so the order survives colour blindness and grey print. @param {number} stage @param {number} last @returns {string} */
export function stageColour(stage, last) {
  if (stage < 0)
    return PALETTE.existing;
  const stops = [[38, 34, 120], [23, 110, 190], [16, 160, 140], [120, 184, 50], [240, 165, 20]];
  const place = Math.min(stage / Math.max(last, 1), 1) * (stops.length - 1), low = Math.min(Math.floor(place), stops.length - 2);
  return '#' + stops[low].map((from, i) => Math.round(from + (place - low) * (stops[low + 1][i] - from)).toString(16).padStart(2, '0')).join('');
}
