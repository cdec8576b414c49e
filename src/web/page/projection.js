// Turns positions into metres on a plane, and metres into pixels.

const METRES_PER_DEGREE = 111_195;
const MIN_SIDE_METRES = 200;
const MARGIN = 1.15;

/**
 * The plot in metres east and south of its first position. The projection is equirectangular.
 * @param {Plot} plot
 */
export function flatten({ track, networks }) {
  const [originEast, originNorth] = track[0]?.[0] ?? networks[0]?.at ?? [0, 0];
  const metresEast = METRES_PER_DEGREE * Math.cos((originNorth * Math.PI) / 180);
  /** @param {Point} position @returns {Point} */
  const toMetres = ([longitude, latitude]) => [
    // The remainder keeps a track across the 180th meridian in one piece.
    (((longitude - originEast + 540) % 360) - 180) * metresEast,
    (originNorth - latitude) * METRES_PER_DEGREE,
  ];
  const segments = track.map((segment) => segment.map(toMetres));
  const dots = networks.map((network) => ({ network, at: toMetres(network.at) }));
  return { segments, dots, points: [...segments.flat(), ...dots.map((dot) => dot.at)] };
}

/**
 * @param {Point[]} points In metres. At a zoom of 1 they all fit.
 * @param {Size} size @param {number} zoom
 * @param {Point | undefined} chosenCentre If there is none, the middle of the points.
 */
export function viewport(points, { width, height }, zoom, chosenCentre) {
  const [across, down] = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, metres: Math.max(MIN_SIDE_METRES, high - low) };
  });
  /** @type {Point} */
  const centre = chosenCentre ?? [across.middle, down.middle];
  const metresPerPixel = (MARGIN * Math.max(across.metres / width, down.metres / height)) / zoom;
  /** @param {Point} point @returns {Point} */
  const toPixels = ([east, south]) => [
    Math.round(width / 2 + (east - centre[0]) / metresPerPixel),
    Math.round(height / 2 + (south - centre[1]) / metresPerPixel),
  ];
  return { centre, metresPerPixel, toPixels };
}

/** @param {Point} a @param {Point} b */
export function distance(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
