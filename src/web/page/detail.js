// The dialog for one network: its signal and presence over time, and all that it announces.

import { byId, clamp, control, html, svg, update } from "./dom.js";
import { colourOf, dateAndTime, nameOf, percent } from "./format.js";
import { gridLine } from "./spectrum.js";

const HISTORY = { left: 36, top: 6, bottom: 146, reception: 158, presence: 190, height: 222 };
const HOUR_MS = 3_600_000;
const MIN_PERIOD_MS = 120_000;

/** @typedef {(time: number) => number} TimeScale */

/** @param {State} state @param {string} bssid @param {Detail | undefined} detail */
export function drawDetail(state, bssid, detail) {
  const network = state.networks.find((it) => it.bssid === bssid);
  const dbm = network?.lost ? null : network?.signal_dbm;
  byId("detail").className = network ? colourOf(network) : "";
  update(byId("detail-title"), html("bdi", {}, network ? nameOf(network) : bssid));
  update(
    byId("reading"),
    html("span", { class: "value" }, dbm ?? "–"),
    network?.lost === false ? " dBm" : " not on the air",
  );
  update(byId("history"), detail && historyOf(detail, Date.parse(state.time)));
  const fields = detail?.fields ?? [];
  update(
    byId("fields"),
    fields.flatMap(([label, text]) => [
      html("dt", { class: "muted" }, label),
      html("dd", {}, text),
    ]),
  );
}

/** @param {Detail} detail @param {number} end */
function historyOf({ signal, spans, no_history }, end) {
  if (no_history !== null) return html("p", { class: "muted" }, `No history: ${no_history}`);
  // A history that is shorter than the period fills the chart.
  const first = Math.min(
    end - MIN_PERIOD_MS,
    ...[signal[0], spans[0]].filter(Boolean).map((it) => Date.parse(it.start)),
  );
  const start = Math.max(first, end - Number(control("period").value) * HOUR_MS);
  const width = Math.max(2 * HISTORY.left, byId("history").clientWidth);
  /** @type {TimeScale} */
  const x = (time) =>
    HISTORY.left + clamp((time - start) / (end - start), 0, 1) * (width - HISTORY.left);
  const samples = signal.filter((it) => Date.parse(it.start) + it.seconds * 1000 > start);
  const label = "Signal, reception and presence over time";
  const key = [
    ["up", "up"],
    ["down", "down"],
    ["unknown", "not known"],
  ];
  return [
    svg(
      "svg",
      { height: HISTORY.height, role: "img", "aria-label": label },
      signalPlot(samples, x, width),
      rowLabel("rx", HISTORY.reception + 17),
      samples.map((it) => receptionBar(it, x)),
      rowLabel("up", HISTORY.presence + 9),
      spans.map((it) => presenceBar(it, x)),
      timeLabels(start, end, x),
    ),
    html(
      "p",
      { class: "muted" },
      "Mean signal in dBm with its range; the share of beacons received (rx); and presence: ",
      key.map(([state, words]) => html("span", { class: `key ${state}` }, words)),
    ),
  ];
}

/** @param {SignalSample} sample @param {TimeScale} x */
function columnOf({ start, seconds }, x) {
  return [x(Date.parse(start)), x(Date.parse(start) + seconds * 1000)];
}

/** The line breaks where nothing was heard. @param {SignalSample[]} samples @param {TimeScale} x @param {number} width */
function signalPlot(samples, x, width) {
  if (samples.length === 0) return [];
  const low = 10 * Math.floor(Math.min(...samples.map((it) => it.signal_min_dbm - 2)) / 10);
  const high = 10 * Math.ceil(Math.max(...samples.map((it) => it.signal_max_dbm + 2)) / 10);
  const y = (/** @type {number} */ dbm) =>
    HISTORY.bottom - ((dbm - low) / (high - low)) * (HISTORY.bottom - HISTORY.top);
  let [range, line, reached] = ["", "", Number.NaN];
  for (const sample of samples) {
    const [left, right] = columnOf(sample, x);
    range += `M${left} ${y(sample.signal_max_dbm)}H${right}V${y(sample.signal_min_dbm)}H${left}Z`;
    line += `${left === reached ? "L" : "M"}${left} ${y(sample.signal_dbm)}H${right}`;
    reached = right;
  }
  const levels = Array.from({ length: (high - low) / 10 + 1 }, (_, step) => low + 10 * step);
  return [
    ...levels.flatMap((dbm) => gridLine(dbm, y(dbm), HISTORY.left, width)),
    svg("path", { class: "range", d: range }),
    svg("path", { class: "line", d: line }),
  ];
}

/** @param {SignalSample} sample @param {TimeScale} x */
function receptionBar(sample, x) {
  if (sample.reception === null) return null;
  const [left, right] = columnOf(sample, x);
  const height = 24 * sample.reception;
  const place = { x: left, y: HISTORY.reception + 24 - height, width: right - left, height };
  return svg("rect", { class: "range", ...place }, svg("title", {}, percent(sample.reception)));
}

/** @param {Detail["spans"][number]} span @param {TimeScale} x */
function presenceBar({ state, start, end }, x) {
  const [left, right] = [x(Date.parse(start)), x(Date.parse(end))];
  if (right === HISTORY.left) return null;
  const place = { x: left, y: HISTORY.presence, width: Math.max(1, right - left), height: 10 };
  const title = svg("title", {}, `${state} from ${dateAndTime(start)} to ${dateAndTime(end)}`);
  return svg("rect", { class: `span ${state}`, ...place }, title);
}

/** @param {string} text @param {number} y */
function rowLabel(text, y) {
  return svg("text", { class: "axis", x: HISTORY.left - 5, y, "text-anchor": "end" }, text);
}

/** @param {number} start @param {number} end @param {TimeScale} x */
function timeLabels(start, end, x) {
  const weekday = end - start > 12 * HOUR_MS ? "short" : undefined;
  return ["start", "middle", "end"].map((anchor, index) => {
    const time = start + ((end - start) * index) / 2;
    const text = new Date(time).toLocaleString(undefined, {
      weekday,
      hour: "numeric",
      minute: "2-digit",
    });
    return svg(
      "text",
      { class: "axis", x: x(time), y: HISTORY.height - 4, "text-anchor": anchor },
      text,
    );
  });
}
