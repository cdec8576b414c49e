// The figures at the top, the warnings, the advice and the coverage.

import { bar, byId, control, html, tag, update } from "./dom.js";
import {
  BANDS,
  bandName,
  bandOf,
  channelOf,
  counted,
  dateAndTime,
  grouped,
  percent,
  sentence,
} from "./format.js";

const SHOWN_CHOICES = 3;
const SHOWN_WARNINGS = 100;

/** @param {State} state */
export function drawFigures({ status, networks, omitted_networks }) {
  const present = networks.filter((it) => !it.lost);
  const accessPoints = new Set(present.map((it) => it.access_point ?? it.bssid)).size;
  const own = status.own_networks.filter((it) => it.state !== "unwatched");
  const ownUp = own.filter((it) => it.state === "up").length;
  const isAnyMissing = own.some((it) => it.state === "down" || it.state === "unheard");
  const { unheard, last_sweep } = status;
  const lastSweep = last_sweep && `the last took ${(last_sweep.duration_us / 1e6).toFixed(1)} s`;
  update(
    byId("figures"),
    figure(
      "Networks",
      status.networks.toLocaleString("en"),
      omitted_networks > 0
        ? `the weakest ${omitted_networks} are not shown`
        : `on ${counted(accessPoints, "access point")}`,
    ),
    figure(
      "Probably unheard",
      unheard ? unheard.expected.toFixed(1) : "–",
      unheard ? `likely ${unheard.low} to ${unheard.high}` : "no estimate",
    ),
    status.moving
      ? figure("Sweeps", "–", "none while on the move")
      : figure("Sweeps", status.sweeps.toLocaleString("en"), lastSweep ?? "none is complete"),
    own.length > 0
      ? figure("Your networks", `${ownUp} of ${own.length}`, "are heard now", isAnyMissing)
      : figure("Channels", status.channels.length, `on ${counted(status.radios.length, "radio")}`),
  );
}

/** @param {string} label @param {Child} value @param {string} remark */
function figure(label, value, remark, isBad = false) {
  return html(
    "div",
    {},
    html("dt", {}, label),
    html("dd", { class: isBad ? "value bad" : "value" }, value),
    html("dd", { class: "muted" }, remark),
  );
}

/** @param {State} state */
export function drawWarnings({ status, troubles, warnings }) {
  const isPast = (/** @type {Warning} */ sent) =>
    !status.warnings.some((it) => it.bssid === sent.bssid && it.message === sent.message);
  const items = [
    ...troubles.map((text) => html("li", {}, tag("sensor", "bad"), html("span", {}, text))),
    ...status.warnings.map((it) => warningItem(it, tag(`since ${dateAndTime(it.since)}`, "bad"))),
    ...warnings.filter(isPast).map((it) => warningItem(it, tag(dateAndTime(it.time), "muted"))),
  ];
  byId("warnings-card").hidden = items.length === 0;
  update(byId("warnings"), items.slice(0, SHOWN_WARNINGS));
}

/** @param {{bssid: string, message: string}} warning @param {Element} when */
function warningItem({ bssid, message }, when) {
  const button = html("button", { type: "button", class: "link" }, message);
  return html("li", { "data-bssid": bssid }, when, button);
}

/** @param {State} state */
export function drawAdvice({ advice }) {
  const width = Number(control("width").value);
  const choices = advice.choices.filter((it) => it.width_mhz === width);
  const bands = [...grouped(choices, (it) => it.band)].flatMap(([band, ranked]) => {
    const worst = Math.max(1, ...ranked.map((it) => it.cost));
    const shown = ranked.filter((it, index) => index < SHOWN_CHOICES || it.in_use);
    const items = shown.map((it) => choiceItem(it, worst));
    return [html("h3", {}, bandName(band)), html("ol", { class: "choices" }, items)];
  });
  update(
    byId("advice"),
    bands,
    bands.length === 0 && html("p", {}, "No allowed channel this wide was listened to in full."),
    advice.notes.map((note) => html("p", { class: "muted" }, sentence(note))),
  );
}

/** @param {Choice} choice @param {number} worst */
function choiceItem(choice, worst) {
  return html(
    "li",
    { class: choice.rank === 1 && "best" },
    html("b", { title: `Rank ${choice.rank}` }, choice.channel),
    html(
      "div",
      { title: "Cost: 1 is one access point at -62 dBm" },
      bar(choice.cost / worst, "cost"),
      html("span", { class: "muted number" }, choice.cost.toFixed(2)),
      choice.dfs && tag("DFS", "warn"),
      choice.indoor_only && tag("indoors"),
      choice.in_use && tag("yours", "good"),
    ),
    html("p", { class: "muted" }, choice.reason),
  );
}

/** @param {State} state */
export function drawCoverage({ status }) {
  const promise = status.moving
    ? "On the move, no coverage is promised."
    : (status.last_sweep?.guarantee ?? "No sweep is complete, so networks may be missing.");
  const channels = BANDS.flatMap((band) => {
    const here = status.channels.filter((it) => bandOf(it.freq_mhz) === band);
    const cells = here.map((it) => coverageCell(channelOf(it.freq_mhz), it.coverage));
    return coverageRow(bandName(band), cells);
  });
  const intervals = status.intervals.map((it) => coverageCell(it.interval_tu, it.coverage));
  const uncovered = status.uncovered_intervals_tu.join(", ");
  update(
    byId("coverage"),
    html("p", {}, promise),
    !status.moving && html("h3", {}, `This sweep: ${percent(status.sweep_progress)}`),
    !status.moving && html("dl", { class: "covered" }, channels, coverageRow("TU", intervals)),
    uncovered !== "" && html("p", {}, `Heard, but not covered: intervals of ${uncovered} TU.`),
    status.radios.flatMap(radioNotes),
    status.position && html("p", { class: "muted" }, `Position: ${status.position.summary}`),
  );
}

/** @param {string} label @param {Element[]} cells */
function coverageRow(label, cells) {
  return cells.length > 0 ? [html("dt", { class: "muted" }, label), html("dd", {}, cells)] : [];
}

/** @param {number} label @param {number} share */
function coverageCell(label, share) {
  return html("span", { title: `${percent(share)} covered` }, label, bar(share));
}

/** @param {Radio} radio */
function radioNotes({ name, method, unusable_channels }) {
  const groups = grouped(
    unusable_channels,
    (it) => `${bandName(bandOf(it.freq_mhz))}: ${it.reason}`,
  );
  const leftOut = [...groups].map(([reason, channels]) => {
    const numbers = channels.map((it) => channelOf(it.freq_mhz)).join(", ");
    return ` Not scanned: ${numbers} on ${reason}.`;
  });
  return html("p", { class: "muted" }, `Radio ${name}: ${method ?? "not usable"}.`, leftOut);
}
