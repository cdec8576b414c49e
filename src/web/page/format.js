// Words and colours that several parts of the page share.

export const BANDS = ["2.4GHz", "5GHz", "6GHz"];
const COLOURS = 10;
const MAX_COLOURED_NAMES = 20_000;

/** @param {number} mhz */
export function bandOf(mhz) {
  if (mhz < 3000) return "2.4GHz";
  return mhz <= 5925 ? "5GHz" : "6GHz";
}

/** @param {string} band */
export function bandName(band) {
  return band.replace("GHz", " GHz");
}

/** The channel's number within its band (IEEE 802.11, Annex E). @param {number} mhz */
export function channelOf(mhz) {
  if (mhz === 2484) return 14;
  if (mhz === 5935) return 2;
  const start = mhz < 3000 ? 2407 : mhz < 5000 ? 4000 : mhz <= 5925 ? 5000 : 5950;
  return (mhz - start) / 5;
}

/** @param {{name: string | null}} network */
export function nameOf(network) {
  return network.name ?? "(hidden)";
}

/** @type {Map<string, number>} */
const colours = new Map();

/** The class of a network's colour. Names take the colours in turn. @param {Network} network */
export function colourOf(network) {
  const name = network.name ?? network.bssid;
  if (colours.size > MAX_COLOURED_NAMES) colours.clear();
  if (!colours.has(name)) colours.set(name, colours.size % COLOURS);
  return `colour-${colours.get(name)}`;
}

/** Whether anyone can read its traffic. @param {{security: string[] | null}} network */
export function isUnprotected(network) {
  return network.security?.some((it) => it === "open" || it === "wep") ?? false;
}

/** Steadier than the latest signal, so that labels stay put. @param {Network} network */
export function strength(network) {
  return network.signal_mean_dbm ?? network.signal_dbm ?? -200;
}

/** Rounded down, so that 100% means complete. @param {number} share */
export function percent(share) {
  return `${Math.floor(share * 100)}%`;
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string | number} time */
export function dateAndTime(time) {
  return new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
}

/** @param {string} text */
export function sentence(text) {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

/** @template T @param {T[]} items @param {(item: T) => string} keyOf */
export function grouped(items, keyOf) {
  /** @type {Map<string, T[]>} */
  const groups = new Map();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
