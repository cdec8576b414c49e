// Each band as a chart: a network is a shape as wide as its channel and as high as its signal.

import { Component, h } from "preact";
import { BANDS, bandName, bandOf, channelOf } from "./channels.js";
import { counted, nameOf } from "./format.js";
import { placeLabels } from "./labels.js";
import { toneOf } from "./marks.js";
import { clamp, grouped } from "./numbers.js";
import { openNetwork } from "./view.js";
import { card, gridLine, Measured, networkLink, networkName, remark } from "./widgets.js";

const CHART = { height: 220, left: 30, top: 16, bottom: 198, minDbm: -100, maxDbm: -30 };
/** The other networks of a band share one grey outline, which keeps a crowded chart fast. */
const MAX_SHAPES = 40;
/** More than this on one channel could not be told apart. */
const MAX_SHAPES_PER_CHANNEL = 5;
/** Unused spectrum that is wider than this is drawn this wide. */
const MAX_GAP_MHZ = 20;

/** @typedef {[low: number, high: number]} Extent */
/** @typedef {(mhz: number) => number} Scale */
/** @typedef {ReturnType<typeof bandContent>} BandContent */
/** @typedef {(network: Network) => boolean} Filter */
/** @typedef {{content: BandContent, isWanted: Filter}} ChartProps */

/** @param {Overview} overview @param {Filter} isWanted */
export function spectrum(overview, isWanted) {
  const charts = BANDS.map((band) => bandContent(overview, band))
    .filter((content) => content.extents.length > 0)
    .map((content) => h(BandChart, { key: content.band, content, isWanted }));
  if (charts.length === 0) return null;
  const legend = h(
    "p",
    { class: "remark legend" },
    h("span", { class: "key ok" }, "ours"),
    h("span", { class: "key critical" }, "has a warning"),
    h("span", { class: "key neighbour-0" }, "others"),
    h("span", { class: "key hatched" }, "not listened to"),
  );
  return card(
    "spectrum",
    "On the air",
    legend,
    h("div", { class: "bands" }, charts),
    remark("Each network is as wide as its channel, and as high as its signal in dBm."),
  );
}

/** @extends {Component<ChartProps>} */
class BandChart extends Component {
  /** @type {Map<string, import("./labels.js").Box>} */
  labels = new Map();

  render() {
    const { band, networks, extents } = this.props.content;
    const width = Math.max(band === BANDS[0] ? 380 : 240, 1.3 * offset(extents, Infinity));
    return h(
      "figure",
      { style: { flex: `${width} 1 ${Math.min(width, 480)}px` } },
      h("figcaption", {}, h("b", {}, bandName(band)), ` ${counted(networks.length, "network")}`),
      h(Measured, { class: "chart", draw: (size) => this.draw(size.width) }),
    );
  }

  /** @param {number} width */
  draw(width) {
    const { content, isWanted } = this.props;
    const pixelsPerMhz = (width - CHART.left - 1) / offset(content.extents, Infinity);
    /** @type {Scale} */
    const x = (mhz) => Math.round(CHART.left + offset(content.extents, mhz) * pixelsPerMhz);
    const heard = content.networks.filter((network) => network.signal_dbm !== null);
    const coloured = chooseColoured(heard.filter(isWanted));
    const others = new Set(
      heard.filter((network) => !coloured.includes(network)).map((network) => outline(network, x)),
    );
    return [
      h(
        "svg",
        { height: CHART.height, "aria-hidden": true },
        background(content, x, width),
        h("path", { class: "others", d: [...others].join("") }),
        // Weaker shapes lie on top, since a stronger one would cover them and take their clicks.
        h(
          "g",
          {},
          coloured.toSorted(byStrength).map((network) => shape(network, x)),
        ),
      ),
      this.nameLabels(coloured, x, width),
    ];
  }

  /** @param {Network[]} networks @param {Scale} x @param {number} width */
  nameLabels(networks, x, width) {
    const wishes = networks.map((network, index) => {
      const [left, right] = extentOf(network).map(x);
      const isUrgent = index === 0 || network.alarm !== null;
      const place = { x: (left + right) / 2, y: heightOf(network.signal_dbm) };
      return { key: network.bssid, text: nameOf(network), isUrgent, ...place };
    });
    const area = { left: CHART.left, top: 0, width: width - CHART.left, height: CHART.bottom };
    this.labels = placeLabels(wishes, area, this.labels);
    // In order of frequency, so that the Tab key goes from left to right.
    const named = networks.filter((network) => this.labels.has(network.bssid));
    named.sort((a, b) => (a.freq_mhz ?? 0) - (b.freq_mhz ?? 0) || a.bssid.localeCompare(b.bssid));
    return named.map((network) => {
      const sides = Object.entries(this.labels.get(network.bssid) ?? {});
      const style = Object.fromEntries(sides.map(([side, pixels]) => [side, `${pixels}px`]));
      const attributes = { key: network.bssid, class: `label ${toneOf(network)}`, style };
      return networkLink(network.bssid, attributes, networkName(network));
    });
  }
}

/** @param {Overview} overview @param {string} band */
function bandContent({ networks, status, listened_mhz }, band) {
  const present = networks.filter((network) => network.band === band && !network.lost);
  const isInBand = (/** @type {number} */ mhz) => bandOf(mhz) === band;
  const listened = listened_mhz.filter(isInBand);
  const scanned = status.channels.map((channel) => channel.freq_mhz).filter(isInBand);
  const used = present.map((network) => network.freq_mhz ?? 0);
  const channels = [...new Set([...listened, ...scanned, ...used])].sort((a, b) => a - b);
  return {
    band,
    networks: present,
    channels,
    extents: merged([...channels.map(channelExtent), ...present.map(extentOf)]),
    listened: merged(listened.map(channelExtent)),
  };
}

/** The strongest network, then those with a warning, ours, and the next strongest. @param {Network[]} networks */
function chooseColoured(networks) {
  const [strongest] = networks.sort(byStrength);
  const priority = (/** @type {Network} */ network) =>
    [network === strongest, network.alarm !== null, network.role === "ours", true].indexOf(true);
  const byPriority = (/** @type {Network} */ a, /** @type {Network} */ b) =>
    priority(a) - priority(b) || byStrength(a, b);
  const channels = grouped(networks.sort(byPriority), (network) => String(network.freq_mhz));
  const leaders = [...channels.values()].flatMap((all) => all.slice(0, MAX_SHAPES_PER_CHANNEL));
  return leaders.sort(byPriority).slice(0, MAX_SHAPES);
}

/** @param {Network} a @param {Network} b */
function byStrength(a, b) {
  return (b.signal_dbm ?? 0) - (a.signal_dbm ?? 0);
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

/** @param {number | null} dbm */
function heightOf(dbm) {
  const { minDbm, maxDbm, top, bottom } = CHART;
  const share = clamp(((dbm ?? minDbm) - minDbm) / (maxDbm - minDbm), 0.02, 1);
  return Math.round(bottom - share * (bottom - top));
}

/** @param {BandContent} content @param {Scale} x @param {number} width */
function background({ band, channels, listened }, x, width) {
  /** @param {number} from @param {number} to @param {object} look */
  const column = (from, to, look) =>
    h("rect", { x: from, y: 0, width: to - from, height: CHART.bottom, ...look });
  const hatch = { id: `hatch-${band}`, width: 6, height: 6, patternUnits: "userSpaceOnUse" };
  return h(
    "g",
    {},
    h("pattern", hatch, h("path", { class: "grid", d: "M0 6L6 0" })),
    column(CHART.left, width - 1, { fill: `url(#${hatch.id})` }),
    listened.map(([low, high]) => column(x(low), x(high), { class: "listened" })),
    [-40, -60, -80].map((dbm) => gridLine(dbm, heightOf(dbm), CHART.left, width)),
    channelLabels(channels, x),
  );
}

/** @param {number[]} channels @param {Scale} x */
function channelLabels(channels, x) {
  let taken = -Infinity;
  return channels.map((mhz) => {
    const label = String(channelOf(mhz));
    const half = 3.5 * label.length + 1;
    if (x(mhz) - half < taken) return null;
    taken = x(mhz) + half;
    const place = { x: x(mhz), y: CHART.bottom + 15, "text-anchor": "middle" };
    return h("text", { class: "axis", ...place }, label);
  });
}

/** @param {Network} network @param {Scale} x */
function outline(network, x) {
  const [left, right] = extentOf(network).map(x);
  const top = heightOf(network.signal_dbm);
  const slope = Math.min(18, Math.round((right - left) / 4));
  const [base, knee] = [CHART.bottom, slope / 2];
  const rise = `C${left + knee} ${base} ${left + knee / 2} ${top} ${left + slope} ${top}`;
  const fall = `C${right - knee / 2} ${top} ${right - knee} ${base} ${right} ${base}`;
  return `M${left} ${base}${rise}H${right - slope}${fall}`;
}

/** @param {Network} network @param {Scale} x */
function shape(network, x) {
  const { bssid, channel, signal_dbm } = network;
  const title = `${nameOf(network)}\n${bssid}\nChannel ${channel}, ${signal_dbm} dBm`;
  const look = { class: `shape ${toneOf(network)}`, d: outline(network, x) };
  return h(
    "path",
    { key: bssid, onClick: () => openNetwork(bssid), ...look },
    h("title", {}, title),
  );
}
