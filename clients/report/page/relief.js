// The terrain under a plan: its hill shading, and the true coverage in each year.

/**
 * @typedef {{width: number, height: number, corners: number[]}} Frame
 * @typedef {{image: HTMLCanvasElement, corners: import('./atlas.js').Spot[]}} Picture
 */

export class Relief {
  /**
   * @param {import('./atlas.js').Atlas} atlas
   * @param {Frame & {shades: string}} relief a letter for each pixel, from a in the shade to z in the sun
   * @param {?(Frame & {stages: number[][]})} coverage
   * @param {(stage: number) => string} colourOf
   */
  constructor(atlas, relief, coverage, colourOf) {
    const shades = Array.from({length: 26}, (_, light) => [52, 60, 78, 4.4 * (25 - light)]);
    this.atlas = atlas;
    this.shading = this.paint(relief, pixel => shades[relief.shades.charCodeAt(pixel) - 97]);
    this.coverage = coverage;
    this.colourOf = colourOf;
    /** @type {Picture[]} by stage, once it has been shown */
    this.painted = [];
  }

  /** @param {Frame} frame @param {(pixel: number) => number[]|undefined} colourAt red, green, blue and opacity @returns {Picture} */
  paint({width, height, corners}, colourAt) {
    const image = Object.assign(document.createElement('canvas'), {width, height}), pixels = new ImageData(width, height);
    for (let pixel = 0; pixel < width * height; pixel++)
      pixels.data.set(colourAt(pixel) ?? [], 4 * pixel);
    image.getContext('2d')?.putImageData(pixels, 0, 0);
    return {image, corners: this.atlas.project(corners)};
  }

  /**
   * Each place has the colour of the year since which it has a signal.
   * @param {Frame & {stages: number[][]}} coverage @param {number} last @returns {Picture}
   */
  paintCoverage(coverage, last) {
    const since = new Int16Array(coverage.width * coverage.height).fill(-1), stages = coverage.stages.slice(0, last + 1);
    stages.forEach((runs, stage) => {
      let pixel = 0;
      runs.forEach((length, run) => {
        for (const end = pixel + length; pixel < end; pixel++)
          since[pixel] = run % 2 === 0 ? -1 : since[pixel] < 0 ? stage : since[pixel];
      });
    });
    const colours = stages.map((_, stage) => [...[1, 3, 5].map(at => parseInt(this.colourOf(stage).slice(at, at + 2), 16)), 90]);
    return this.paint(coverage, pixel => colours[since[pixel]]);
  }

  /** From the bottom up. @param {import('./canvas.js').Layers} layers @returns {Picture[]} */
  pictures({stage, reach}) {
    return this.coverage && reach ? [this.shading, this.painted[stage] ??= this.paintCoverage(this.coverage, stage)] : [this.shading];
  }
}
