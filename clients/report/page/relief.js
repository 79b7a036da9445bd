// The terrain under a plan: its hill shading, and the true coverage in each year.

/**
 * @typedef {{width: number, height: number, corners: number[]}} Frame
 * @typedef {{image: HTMLCanvasElement, corners: Spot[]}} Picture
 */

/** @param {Frame} frame @param {(pixel: number) => ?number[]} colourAt red, green, blue and opacity @returns {Picture} */
function paintPicture({width, height, corners}, colourAt) {
  const image = Object.assign(document.createElement('canvas'), {width, height}), pixels = new ImageData(width, height);
  for (let pixel = 0; pixel < width * height; pixel++)
    pixels.data.set(colourAt(pixel) ?? [], 4 * pixel);
  image.getContext('2d').putImageData(pixels, 0, 0);
  return {image, corners: project(corners)};
}

class Relief {
  /**
   * @param {Frame & {shades: string}} relief a letter for each pixel, from a in the shade to z in the sun
   * @param {?(Frame & {stages: number[][]})} coverage
   * @param {(stage: number) => string} colourOf
   */
  constructor(relief, coverage, colourOf) {
    const shades = Array.from({length: 26}, (_, light) => [52, 60, 78, 4.4 * (25 - light)]);
    this.shading = paintPicture(relief, pixel => shades[relief.shades.charCodeAt(pixel) - 97]);
    this.coverage = coverage;
    this.colourOf = colourOf;
    /** @type {Picture[]} by stage, once it has been shown */
    this.painted = [];
  }

  /** Each place has the colour of the year since which it has a signal. @param {number} last @returns {Picture} */
  paintCoverage(last) {
    const since = new Int16Array(this.coverage.width * this.coverage.height).fill(-1), stages = this.coverage.stages.slice(0, last + 1);
    stages.forEach((runs, stage) => {
      let pixel = 0;
      runs.forEach((length, run) => {
        for (const end = pixel + length; pixel < end; pixel++)
          since[pixel] = run % 2 === 0 ? -1 : since[pixel] < 0 ? stage : since[pixel];
      });
    });
    const colours = stages.map((_, stage) => [...[1, 3, 5].map(at => parseInt(this.colourOf(stage).slice(at, at + 2), 16)), 90]);
    return paintPicture(this.coverage, pixel => colours[since[pixel]]);
  }

  /** From the bottom up. @param {View} view @returns {Picture[]} */
  pictures({stage, showsReach}) {
    return this.coverage && showsReach ? [this.shading, this.painted[stage] ??= this.paintCoverage(stage)] : [this.shading];
  }
}
