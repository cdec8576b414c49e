// The track, and where each network was strongest. There is no base map: nothing is fetched.

import { byId, clamp, html, svg, update } from "./dom.js";
import { counted, isUnprotected, nameOf } from "./format.js";

const METRES_PER_DEGREE = 111_195;
const MIN_SIDE_METRES = 200;
const MIN_AREA_PIXELS = 1000;
const PICK_PIXELS = 12;
const PAN_PIXELS = 60;

/** @typedef {[x: number, y: number]} Point */

const map = {
  /** @type {Plot} */
  plot: { track: [], networks: [], is_thinned: false },
  zoom: 1,
  /** In pixels. @type {Point} */
  shift: [0, 0],
  /** @type {{network: PlottedNetwork, at: Point}[]} */
  dots: [],
};

export function setUpMap() {
  const area = byId("map");
  /** @type {Record<string, () => void>} */
  const keys = {
    "+": () => zoomBy(2),
    "-": () => zoomBy(0.5),
    ArrowLeft: () => panBy(PAN_PIXELS, 0),
    ArrowRight: () => panBy(-PAN_PIXELS, 0),
    ArrowUp: () => panBy(0, PAN_PIXELS),
    ArrowDown: () => panBy(0, -PAN_PIXELS),
  };
  area.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  area.addEventListener("pointerdown", describeNearest);
  area.addEventListener("pointermove", (event) => {
    if (event.buttons) panBy(event.movementX, event.movementY);
    else describeNearest(event);
  });
  byId("zoom-in").addEventListener("click", keys["+"]);
  byId("zoom-out").addEventListener("click", keys["-"]);
  byId("zoom-fit").addEventListener("click", () => {
    map.shift = [0, 0];
    zoomBy(0);
  });
}

/** @param {number} factor */
function zoomBy(factor) {
  const zoom = clamp(map.zoom * factor, 1, 4096);
  map.shift = [(map.shift[0] * zoom) / map.zoom, (map.shift[1] * zoom) / map.zoom];
  map.zoom = zoom;
  // A finger scrolls the page until there is something to pan.
  byId("map").classList.toggle("zoomed", zoom > 1);
  drawMap();
}

/** @param {number} x @param {number} y */
function panBy(x, y) {
  map.shift = [map.shift[0] + x, map.shift[1] + y];
  drawMap();
}

/** @param {Plot} plot */
export function drawMap(plot = map.plot) {
  map.plot = plot;
  const area = byId("map");
  const positions = [...plot.track.flat(), ...plot.networks.map((it) => it.at)];
  describePlot();
  if (positions.length === 0 || area.clientWidth * area.clientHeight < MIN_AREA_PIXELS) {
    map.dots = [];
    update(area);
    return;
  }
  const { project, metresPerPixel } = projection(positions, area.clientWidth, area.clientHeight);
  map.dots = plot.networks.map((network) => ({ network, at: project(network.at) }));
  // A line of no length with round ends is a dot, so thousands of them are one element.
  const dots = (/** @type {boolean} */ unprotected) =>
    map.dots
      .filter((it) => isUnprotected(it.network) === unprotected)
      .map((it) => `M${it.at}h0`)
      .join("");
  const track = plot.track.map((segment) => `M${segment.map(project).join("L")}h0`).join("");
  update(
    area,
    svg(
      "svg",
      { "aria-hidden": "true" },
      svg("path", { class: "track", d: track }),
      svg("path", { class: "dots protected", d: dots(false) }),
      svg("path", { class: "dots unprotected", d: dots(true) }),
      scaleBar(metresPerPixel, area.clientHeight),
    ),
  );
}

/**
 * Equirectangular, with north up, about the middle of the positions.
 * @param {Point[]} positions @param {number} width @param {number} height
 */
function projection(positions, width, height) {
  // Counting from the first position keeps a track across the 180th meridian whole.
  const east = (/** @type {number} */ longitude) =>
    ((longitude - positions[0][0] + 540) % 360) - 180;
  const [middleEast, degreesWide] = middleAndSize(positions.map((it) => east(it[0])));
  const [middleNorth, degreesHigh] = middleAndSize(positions.map((it) => it[1]));
  const metresEast = METRES_PER_DEGREE * Math.cos((middleNorth * Math.PI) / 180);
  const metresHigh = Math.max(MIN_SIDE_METRES, degreesHigh * METRES_PER_DEGREE);
  const fitted = Math.max((degreesWide * metresEast) / width, metresHigh / height);
  const metresPerPixel = (1.15 * fitted) / map.zoom;
  /** @param {Point} position @returns {Point} */
  const project = ([longitude, latitude]) => [
    Math.round(
      width / 2 + map.shift[0] + ((east(longitude) - middleEast) * metresEast) / metresPerPixel,
    ),
    Math.round(
      height / 2 + map.shift[1] - ((latitude - middleNorth) * METRES_PER_DEGREE) / metresPerPixel,
    ),
  ];
  return { project, metresPerPixel };
}

/** @param {number[]} values */
function middleAndSize(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return [(low + high) / 2, high - low];
}

/** @param {number} metresPerPixel @param {number} height */
function scaleBar(metresPerPixel, height) {
  const longest = 120 * metresPerPixel;
  const power = 10 ** Math.floor(Math.log10(longest));
  const metres = power * ([5, 2].find((step) => step * power <= longest) ?? 1);
  const label = metres >= 1000 ? `${metres / 1000} km` : `${Number(metres.toPrecision(1))} m`;
  return [
    svg("path", { class: "scale", d: `M12 ${height - 18}v6h${metres / metresPerPixel}v-6` }),
    svg("text", { class: "axis", x: 17, y: height - 17 }, label),
  ];
}

function describePlot() {
  const { networks, is_thinned } = map.plot;
  update(
    byId("map-caption"),
    `${is_thinned ? "The strongest " : ""}${counted(networks.length, "network")}, `,
    "each where the sensor heard it best. North is up. ",
    html("span", { class: "key protected" }, "encrypted"),
    html("span", { class: "key unprotected" }, "open or WEP"),
  );
}

/** @param {PointerEvent} event */
function describeNearest({ clientX, clientY }) {
  const { left, top } = byId("map").getBoundingClientRect();
  const near = map.dots
    .map(({ network, at }) => ({
      network,
      away: Math.hypot(left + at[0] - clientX, top + at[1] - clientY),
    }))
    .filter((it) => it.away <= PICK_PIXELS)
    .sort((a, b) => a.away - b.away);
  if (near.length === 0) {
    describePlot();
    return;
  }
  const { network } = near[0];
  const [longitude, latitude] = network.at.map((degrees) => degrees.toFixed(5));
  const facts = ` ${network.bssid}, ${network.signal_dbm} dBm at ${latitude}, ${longitude}`;
  const others = near.length > 1 && `, and ${near.length - 1} more`;
  update(byId("map-caption"), html("bdi", {}, nameOf(network)), facts, others);
}
