// Bands and channel numbers (IEEE 802.11, Annex E), and which channels are scanned.

import { counted } from "./format.js";
import { range } from "./numbers.js";

export const BANDS = ["2.4GHz", "5GHz", "6GHz"];

/** The 20 MHz channels that most countries allow, in MHz. @type {Record<string, number[]>} */
const USUAL_CHANNELS = {
  "2.4GHz": range(2412, 2472, 5),
  "5GHz": [...range(5180, 5320, 20), ...range(5500, 5720, 20), ...range(5745, 5825, 20)],
  "6GHz": range(5955, 7115, 20),
};

/** @param {number} mhz */
export function bandOf(mhz) {
  if (mhz < 3000) return "2.4GHz";
  return mhz <= 5925 ? "5GHz" : "6GHz";
}

/** @param {string} band */
export function bandName(band) {
  return band.replace("GHz", " GHz");
}

/** The channel's number within its band. @param {number} mhz */
export function channelOf(mhz) {
  if (mhz === 2484) return 14;
  if (mhz === 5935) return 2;
  const start = mhz < 3000 ? 2407 : mhz < 5000 ? 4000 : mhz <= 5925 ? 5000 : 5950;
  return (mhz - start) / 5;
}

/** Such as "2–5, 7". @param {number[]} channels Of one band, in MHz and in rising order. */
export function channelList(channels) {
  /** @type {number[][]} */
  const runs = [];
  for (const mhz of channels) {
    const run = runs.at(-1);
    if (run?.at(-1) === mhz - (mhz < 3000 ? 5 : 20)) run.push(mhz);
    else runs.push([mhz]);
  }
  const ends = (/** @type {number[]} */ run) => new Set([run[0], run[run.length - 1]]);
  return runs.map((run) => [...ends(run)].map(channelOf).join("–")).join(", ");
}

/** Whether the frames come from a capture, and not from a radio. @param {Status} status */
export function isReplay({ radios }) {
  return radios.some((radio) => radio.method === "replay");
}

/** For each band, the channels that are scanned and those that are not. @param {Overview} overview */
export function scannedChannels({ status, listened_mhz }) {
  const isRefused = (/** @type {number} */ mhz) =>
    status.radios.every((radio) => radio.unusable_channels.some((left) => left.freq_mhz === mhz));
  const planned = status.channels.map((channel) => channel.freq_mhz);
  const all = isReplay(status) ? listened_mhz : planned.filter((mhz) => !isRefused(mhz));
  return BANDS.map((band) => ({
    band,
    scanned: all.filter((mhz) => bandOf(mhz) === band),
    unscanned: USUAL_CHANNELS[band].filter((mhz) => !all.includes(mhz)),
  }));
}

/** Such as "11 channels of 2.4 GHz, all of 5 GHz"; empty if all are scanned. @param {Overview} overview */
export function unscannedSummary(overview) {
  return scannedChannels(overview)
    .filter(({ unscanned }) => unscanned.length > 0)
    .map(({ band, scanned, unscanned }) => {
      const amount = scanned.length === 0 ? "all" : counted(unscanned.length, "channel");
      return `${amount} of ${bandName(band)}`;
    })
    .join(", ");
}
