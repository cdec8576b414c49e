// Each band as a chart: a network is a shape as wide as its channel and as high as its signal.

import { byId, clamp, html, svg, update } from "./dom.js";
import {
  BANDS,
  bandName,
  bandOf,
  channelOf,
  colourOf,
  counted,
  grouped,
  nameOf,
  strength,
} from "./format.js";

const CHART = {
  minWidth: 200,
  height: 210,
  left: 30,
  top: 14,
  bottom: 188,
  minDbm: -100,
  maxDbm: -30,
};
/** The weaker networks of a band share one grey outline, which keeps a crowded chart fast. */
const MAX_SHAPES = 40;
/** More than this on one channel could not be told apart. */
const MAX_SHAPES_PER_CHANNEL = 5;
/** Unused spectrum that is wider than this is cut down to it. */
const MAX_GAP_MHZ = 20;
const MAX_LABEL_CHARACTERS = 18;

/** @typedef {[low: number, high: number]} Extent */
/** @typedef {(mhz: number) => number} Scale */

/** @param {State} state @param {(network: Network) => boolean} isWanted */
export function drawSpectrum(state, isWanted) {
  const bands = BANDS.map((band) => bandContent(state, band)).filter((it) => it.extents.length > 0);
  const container = byId("bands");
  if (container.dataset.bands !== bands.map((it) => it.band).join()) {
    container.dataset.bands = bands.map((it) => it.band).join();
    container.replaceChildren(...bands.map(() => html("figure")));
  }
  const figures = /** @type {HTMLElement[]} */ ([...container.children]);
  bands.forEach(({ extents }, index) => {
    const width = Math.max(index === 0 ? 360 : 240, 1.4 * offset(extents, Infinity));
    figures[index].style.flex = `${width} 1 ${width}px`;
  });
  const widths = figures.map((it) => Math.max(CHART.minWidth, it.clientWidth));
  bands.forEach((content, index) => {
    const count = counted(content.networks.length, "network");
    update(
      figures[index],
      html("figcaption", {}, html("b", {}, bandName(content.band)), ` ${count}`),
      chart(content, widths[index], isWanted),
    );
  });
}

/** @param {State} state @param {string} band */
function bandContent({ networks, status, listened_mhz }, band) {
  const here = networks.filter((it) => it.band === band && !it.lost);
  here.sort(byInterest);
  const listened = listened_mhz.filter((mhz) => bandOf(mhz) === band);
  const scanned = status.channels.map((it) => it.freq_mhz).filter((mhz) => bandOf(mhz) === band);
  const channels = [...new Set([...listened, ...scanned, ...here.map((it) => it.freq_mhz ?? 0)])];
  channels.sort((a, b) => a - b);
  const extents = merged([...channels.map(channelExtent), ...here.map(extentOf)]);
  return { band, networks: here, channels, extents, listened: merged(listened.map(channelExtent)) };
}

/** @param {Network} a @param {Network} b */
function byInterest(a, b) {
  return Number(b.own) - Number(a.own) || strength(b) - strength(a);
}

/** @param {number} mhz @returns {Extent} */
function channelExtent(mhz) {
  return [mhz - 10, mhz + 10];
}

/** @param {Network} network @returns {Extent} */
function extentOf({ center_mhz, freq_mhz, width_mhz }) {
  if (!center_mhz || !width_mhz) return channelExtent(freq_mhz ?? 0);
  return [center_mhz - width_mhz / 2, center_mhz + width_mhz / 2];
}

/** @param {Extent[]} extents */
function merged(extents) {
  /** @type {Extent[]} */
  const result = [];
  for (const [low, high] of extents.sort((a, b) => a[0] - b[0])) {
    const last = result.at(-1);
    if (last && low <= last[1]) last[1] = Math.max(last[1], high);
    else result.push([low, high]);
  }
  return result;
}

/** How many MHz of the axis lie below a frequency. @param {Extent[]} extents @param {number} mhz */
function offset(extents, mhz) {
  return extents.reduce((sum, [low, high], index) => {
    const gap = index > 0 && mhz >= low ? Math.min(MAX_GAP_MHZ, low - extents[index - 1][1]) : 0;
    return sum + gap + clamp(mhz, low, high) - low;
  }, 0);
}

/** @param {number} dbm */
function heightOf(dbm) {
  const share = clamp((dbm - CHART.minDbm) / (CHART.maxDbm - CHART.minDbm), 0.02, 1);
  return Math.round(CHART.bottom - share * (CHART.bottom - CHART.top));
}

/**
 * @param {ReturnType<typeof bandContent>} content @param {number} width
 * @param {(network: Network) => boolean} isWanted
 */
function chart({ band, networks, channels, extents, listened }, width, isWanted) {
  const pixelsPerMhz = (width - CHART.left - 1) / offset(extents, Infinity);
  /** @type {Scale} */
  const x = (mhz) => Math.round(CHART.left + offset(extents, mhz) * pixelsPerMhz);
  /** @param {number} from @param {number} to @param {Attributes} look */
  const column = (from, to, look) =>
    svg("rect", {
      x: from,
      y: CHART.top,
      width: to - from,
      height: CHART.bottom - CHART.top,
      ...look,
    });

  const heard = networks.filter((it) => it.signal_dbm !== null);
  const byChannel = grouped(heard.filter(isWanted), (it) => String(it.freq_mhz));
  const leaders = [...byChannel.values()].flatMap((it) => it.slice(0, MAX_SHAPES_PER_CHANNEL));
  const shown = new Set(leaders.sort(byInterest).slice(0, MAX_SHAPES));
  const others = new Set(heard.filter((it) => !shown.has(it)).map((it) => outline(it, x)));
  const hatch = { id: `hatch-${band}`, width: 6, height: 6, patternUnits: "userSpaceOnUse" };
  return svg(
    "svg",
    { height: CHART.height, role: "img", "aria-label": `The networks on ${bandName(band)}` },
    svg("pattern", hatch, svg("path", { class: "grid", d: "M0 6L6 0" })),
    column(CHART.left, width - 1, { fill: `url(#${hatch.id})` }),
    svg(
      "g",
      {},
      listened.map(([low, high]) => column(x(low), x(high), { class: "listened" })),
    ),
    svg(
      "g",
      {},
      [-40, -60, -80].flatMap((dbm) => gridLine(dbm, heightOf(dbm), CHART.left, width)),
    ),
    svg("g", {}, channelLabels(channels, x)),
    svg("path", { class: "others", d: [...others].join("") }),
    svg(
      "g",
      {},
      [...shown].map((it) => shape(it, x)),
    ),
    svg("g", {}, nameLabels([...shown], x, width)),
  );
}

/** @param {Child} label @param {number} y @param {number} left @param {number} right */
export function gridLine(label, y, left, right) {
  return [
    svg("path", { class: "grid", d: `M${left} ${Math.round(y) + 0.5}H${right}` }),
    svg("text", { class: "axis", x: left - 5, y: y + 4, "text-anchor": "end" }, label),
  ];
}

/** @param {number[]} channels @param {Scale} x */
function channelLabels(channels, x) {
  let taken = -Infinity;
  return channels.flatMap((mhz) => {
    const label = String(channelOf(mhz));
    const half = 3.5 * label.length + 1;
    if (x(mhz) - half < taken) return [];
    taken = x(mhz) + half;
    const place = { x: x(mhz), y: CHART.bottom + 15, "text-anchor": "middle" };
    return svg("text", { class: "axis", ...place }, label);
  });
}

/** @param {Network} network @param {Scale} x */
function outline(network, x) {
  const [left, right] = extentOf(network).map(x);
  const top = heightOf(network.signal_dbm ?? CHART.minDbm);
  const slope = Math.min(18, Math.round((right - left) / 4));
  const [base, knee] = [CHART.bottom, slope / 2];
  const rise = `C${left + knee} ${base} ${left + knee / 2} ${top} ${left + slope} ${top}`;
  const fall = `C${right - knee / 2} ${top} ${right - knee} ${base} ${right} ${base}`;
  return `M${left} ${base}${rise}H${right - slope}${fall}`;
}

/** @param {Network} network @param {Scale} x */
function shape(network, x) {
  const { bssid, channel, signal_dbm } = network;
  const kind = `shape ${colourOf(network)} ${network.own ? "own" : ""}`;
  const title = svg(
    "title",
    {},
    `${nameOf(network)}\n${bssid}\nChannel ${channel}, ${signal_dbm} dBm`,
  );
  return svg("path", { class: kind, d: outline(network, x), "data-bssid": bssid }, title);
}

/**
 * Names the strongest networks, above or just inside their shapes, where there is room.
 * @param {Network[]} networks @param {Scale} x @param {number} width
 */
function nameLabels(networks, x, width) {
  /** @type {{x: number, y: number, half: number}[]} */
  const placed = [];
  return networks.flatMap((network) => {
    const characters = [...nameOf(network)];
    const isLong = characters.length > MAX_LABEL_CHARACTERS;
    const text = isLong
      ? `${characters.slice(0, MAX_LABEL_CHARACTERS - 1).join("")}…`
      : nameOf(network);
    const half = 3.3 * text.length + 3;
    const [left, right] = extentOf(network).map(x);
    const middle = clamp((left + right) / 2, CHART.left + half, width - half);
    const top = heightOf(network.signal_dbm ?? CHART.minDbm);
    const isFree = (/** @type {number} */ y) =>
      y < CHART.bottom &&
      placed.every((it) => Math.abs(it.y - y) >= 12 || Math.abs(it.x - middle) >= it.half + half);
    const y = [top - 4, top + 13].find(isFree);
    if (y === undefined) return [];
    placed.push({ x: middle, y, half });
    return svg("text", { class: `name ${colourOf(network)}`, x: middle, y }, text);
  });
}
