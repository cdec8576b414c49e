// What the sensor listens to, and so what it may have missed.

import { h } from "preact";
import { bandName, bandOf, channelList, isReplay, scannedChannels } from "./channels.js";
import { counted, percent, sentence } from "./format.js";
import { grouped } from "./numbers.js";
import { bar, card, message, remark } from "./widgets.js";

/** @type {Record<string, string>} */
const METHODS = {
  monitor: "listens in monitor mode",
  "kernel-scan": "uses the kernel's scan",
  simulated: "is simulated",
  replay: "plays a capture",
};
const MS_PER_TU = 1.024;

/** @param {Overview} overview */
export function coverage(overview) {
  const { source, status } = overview;
  // Each sensor of a site has its own channels and sweeps.
  if (source === "site") return null;
  const isCapture = isReplay(status);
  return card(
    "coverage",
    "What could be missed?",
    null,
    h("dl", { class: "fields" }, scannedChannels(overview).map(bandRow)),
    isCapture
      ? h("p", {}, "A capture does not say for how long it listened to each channel.")
      : [h("p", {}, unheardEstimate(status)), sweeps(status)],
    h(
      "details",
      {},
      h("summary", {}, "Radios and timing"),
      status.last_sweep && remark(status.last_sweep.guarantee),
      !isCapture && intervals(status),
      status.radios.map(radioNote),
      status.position && remark(`Position: ${status.position.summary}`),
    ),
  );
}

/** @param {ReturnType<typeof scannedChannels>[number]} channels */
function bandRow({ band, scanned, unscanned }) {
  const text =
    scanned.length === 0
      ? "Not scanned"
      : [
          `${scanned.length === 1 ? "Channel" : "Channels"} ${channelList(scanned)}`,
          unscanned.length > 0 && h("small", {}, `Not scanned: ${channelList(unscanned)}`),
        ];
  return [h("dt", {}, bandName(band)), h("dd", {}, text)];
}

/** @param {Status} status */
function unheardEstimate({ unheard }) {
  if (!unheard) return "There is no estimate of how many networks have been missed.";
  const { low, high } = unheard;
  const amount = high === 0 ? "no networks" : `${low} to ${counted(high, "network")}`;
  return `On the scanned channels, probably ${amount} remain to be found.`;
}

/** @param {Status} status */
function sweeps({ moving, state, sweeps: count, sweep_progress, last_sweep }) {
  if (moving)
    return h("p", {}, "The sensor is moving, so it can pass a network without hearing it.");
  if (state !== "scanning") return h("p", {}, "No radio is scanning.");
  const seconds = last_sweep && (last_sweep.duration_us / 1e6).toFixed(1);
  const doubts = last_sweep?.caveats.length
    ? " It may have missed networks; see “Radios and timing”."
    : "";
  const done = last_sweep
    ? `${counted(count, "sweep")} so far. The last took ${seconds} s.${doubts}`
    : "The first sweep is not complete, so networks may be missing.";
  return [
    h("p", {}, done),
    h("p", { class: "progress ok" }, "This sweep", bar(sweep_progress), percent(sweep_progress)),
    remark("In one sweep, every network on the scanned channels gets a chance to be heard."),
  ];
}

/** @param {Status} status */
function intervals({ intervals_tu, uncovered_intervals_tu }) {
  const inMs = (/** @type {number[]} */ all) =>
    `${all.map((tu) => Math.round(tu * MS_PER_TU)).join(", ")} ms (${all.join(", ")} TU)`;
  return [
    intervals_tu.length > 0 &&
      remark(`Sweeps cover networks that send a beacon every ${inMs(intervals_tu)}.`),
    uncovered_intervals_tu.length > 0 &&
      remark(`Also heard, but found only by chance: every ${inMs(uncovered_intervals_tu)}.`),
  ];
}

/** @param {Radio} radio */
function radioNote({ name, method, unusable_channels }) {
  const groups = grouped(unusable_channels, (left) => `${bandOf(left.freq_mhz)} ${left.reason}`);
  const leftOut = [...groups.values()].map((channels) => {
    const { freq_mhz, reason } = channels[0];
    const numbers = channelList(channels.map((channel) => channel.freq_mhz));
    return message(
      ` ${sentence(`it leaves out ${numbers} on ${bandName(bandOf(freq_mhz))}: ${reason}`)}`,
    );
  });
  return remark(
    `Radio ${name} ${method ? (METHODS[method] ?? method) : "cannot be used"}.`,
    leftOut,
  );
}
