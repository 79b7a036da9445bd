// What a project's tabs are given, and what they give back.

/**
 * `go` opens a tab. Some take more words: "plan/j3", or "compare/s1/j3/s2/j4".
 * @typedef {{project: import('./project.js').Project, board: import('./board.js').Board, editor: import('./edits.js').Editor, words: string[],
 *            go: (tab: string) => void}} Context
 *
 * `update` is called at first, and after each change to the project.
 * @typedef {{node: HTMLElement, update: () => unknown, close?: () => void}} Tab
 */

/** The plan that was made last, or else the network. @param {Context} context */
export function showLatest({project, board, editor}) {
  const plan = project.plans.at(-1);
  board.show(plan ? project.planPage(plan) : project.networkPage(), undefined, find => editor.actionsFor(find));
}

/** Why a control is missing. */
export const READ_ONLY = 'You may look at this project, and try what-ifs on a copy of your own.';
