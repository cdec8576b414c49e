// The chart of one network's signal, reception and presence over time.

import { h } from "preact";
import { dateAndTime, percent } from "./format.js";
import { clamp, range } from "./numbers.js";
import { gridLine, Measured, message, remark } from "./widgets.js";

const LEFT = 38;
/** The top and the bottom of each part, in pixels. Its title stands above it. */
const PARTS = { signal: [24, 134], reception: [166, 202], presence: [234, 246] };
const HEIGHT = 268;
const HOUR_MS = 3_600_000;
const MIN_PERIOD_MS = 120_000;

/** @typedef {(time: number) => number} TimeScale */

/** @param {NetworkHistory} history @param {number} hours @param {number} end */
export function timeline({ signal, spans, missing }, hours, end) {
  if (missing !== null) return remark("No history: ", message(missing));
  // A history that is shorter than the period fills the chart.
  const starts = [signal[0], spans[0]].filter(Boolean).map(({ start }) => Date.parse(start));
  const start = Math.max(Math.min(end - MIN_PERIOD_MS, ...starts), end - hours * HOUR_MS);
  const samples = signal.filter((sample) => periodOf(sample)[1] > start);

  const draw = (/** @type {Size} */ { width }) => {
    /** @type {TimeScale} */
    const x = (time) => LEFT + clamp((time - start) / (end - start), 0, 1) * (width - LEFT);
    return h(
      "svg",
      { height: HEIGHT, role: "img", "aria-label": "Signal, reception and presence over time" },
      title("Signal in dBm: mean and range", PARTS.signal),
      signalPlot(samples, x, width),
      title("Share of its beacons that were received", PARTS.reception),
      gridLine("100%", PARTS.reception[0], LEFT, width),
      gridLine("0", PARTS.reception[1], LEFT, width),
      samples.map((sample) => receptionBar(sample, x)),
      title("On the air", PARTS.presence),
      spans.map((span) => presenceBar(span, x)),
      timeLabels(start, end, x),
    );
  };
  return [
    h(Measured, { class: "timeline", draw }),
    h(
      "p",
      { class: "remark legend" },
      h("span", { class: "key up" }, "up"),
      h("span", { class: "key down" }, "down"),
      h("span", { class: "key unheard" }, "not known"),
    ),
  ];
}

/** @param {SignalSample} sample */
function periodOf({ start, seconds }) {
  return [Date.parse(start), Date.parse(start) + seconds * 1000];
}

/** @param {string} text @param {number[]} part */
function title(text, [top]) {
  return h("text", { class: "axis title", x: LEFT, y: top - 9 }, text);
}

/** The line breaks where nothing was heard. @param {SignalSample[]} samples @param {TimeScale} x @param {number} width */
function signalPlot(samples, x, width) {
  const [top, bottom] = PARTS.signal;
  if (samples.length === 0) {
    return h("text", { class: "axis", x: LEFT, y: top + 20 }, "No readings in this period");
  }
  const weakest = Math.min(...samples.map((sample) => sample.signal_min_dbm));
  const strongest = Math.max(...samples.map((sample) => sample.signal_max_dbm));
  const [low, high] = [10 * Math.floor((weakest - 2) / 10), 10 * Math.ceil((strongest + 2) / 10)];
  const y = (/** @type {number} */ dbm) => bottom - ((dbm - low) / (high - low)) * (bottom - top);
  let [band, line, reached] = ["", "", Number.NaN];
  for (const sample of samples) {
    const [left, right] = periodOf(sample).map(x);
    band += `M${left} ${y(sample.signal_max_dbm)}H${right}V${y(sample.signal_min_dbm)}H${left}Z`;
    line += `${left === reached ? "L" : "M"}${left} ${y(sample.signal_dbm)}H${right}`;
    reached = right;
  }
  return [
    range(low, high, 10).map((dbm) => gridLine(dbm, y(dbm), LEFT, width)),
    h("path", { class: "range", d: band }),
    h("path", { class: "line", d: line }),
  ];
}

/** @param {SignalSample} sample @param {TimeScale} x */
function receptionBar(sample, x) {
  if (sample.reception === null) return null;
  const [left, right] = periodOf(sample).map(x);
  const [top, bottom] = PARTS.reception;
  const height = (bottom - top) * sample.reception;
  const place = { x: left, y: bottom - height, width: right - left, height };
  return h("rect", { class: "range", ...place }, h("title", {}, percent(sample.reception)));
}

/** @param {PresenceSpan} span @param {TimeScale} x */
function presenceBar({ state, start, end }, x) {
  const [left, right] = [x(Date.parse(start)), x(Date.parse(end))];
  if (right === LEFT) return null;
  const [top, bottom] = PARTS.presence;
  const place = { x: left, y: top, width: Math.max(1, right - left), height: bottom - top };
  const text = `${state} from ${dateAndTime(start)} to ${dateAndTime(end)}`;
  const look = state === "unknown" ? "unheard" : state;
  return h("rect", { class: `span ${look}`, ...place }, h("title", {}, text));
}

/** @param {number} start @param {number} end @param {TimeScale} x */
function timeLabels(start, end, x) {
  const weekday = end - start > 12 * HOUR_MS ? "short" : undefined;
  const format = new Intl.DateTimeFormat(undefined, {
    weekday,
    hour: "numeric",
    minute: "2-digit",
  });
  return ["start", "middle", "end"].map((anchor, index) => {
    const time = start + ((end - start) * index) / 2;
    const place = { x: x(time), y: HEIGHT - 5, "text-anchor": anchor };
    return h("text", { class: "axis", ...place }, format.format(time));
  });
}
