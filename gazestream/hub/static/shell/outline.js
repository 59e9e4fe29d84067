/** The geometry of AOIs and scenes. */

/** @typedef {import("./station.js").Aoi} Aoi */

/**
 * The x, y, width and height of the box around an AOI.
 * @param {Aoi} aoi
 */
export function boxOf({ rect, ellipse, polygon }) {
  return polygon ? boxAround(polygon) : (rect ?? ellipse ?? [0, 0, 0, 0]);
}

/** @param {number[][]} points */
export function boxAround(points) {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    points.reduce(
      ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
      [Infinity, -Infinity],
    ),
  );
  return [left, top, right - left, bottom - top];
}

/**
 * An AOI's outline, for the `d` of an SVG path.
 * @param {Aoi} aoi
 */
export function pathOf(aoi) {
  if (aoi.polygon) return `M${aoi.polygon.join("L")}Z`;
  const [x, y, width, height] = boxOf(aoi);
  if (!aoi.ellipse) return `M${x},${y}h${width}v${height}h${-width}Z`;
  const half = `a${width / 2},${height / 2} 0 1 0`;
  return `M${x},${y + height / 2}${half} ${width},0${half} ${-width},0Z`;
}

/** @type {Record<string, number[]>} The direction of each arrow key. */
export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
