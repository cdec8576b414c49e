// Our access points and a site's sensors, each as a tile with its state.

import { h } from "preact";
import { bandName, bandOf, channelOf } from "./channels.js";
import { counted, digits, signalText, timeBetween } from "./format.js";
import {
  card,
  isolated,
  message,
  networkLink,
  networkName,
  remark,
  ShortList,
  tag,
} from "./widgets.js";

const FIRST_TILES = 8;
/** @type {Level[]} */
const WORST_FIRST = ["critical", "warning", "unknown", "ok"];

/** @type {Record<string, string>} */
const STATE_NAMES = {
  unconfirmed: "silent",
  unheard: "not heard",
  unknown: "not known",
  unwatched: "not watched",
  "too-weak": "too weak to watch",
};

/** @param {Overview} overview */
export function accessPoints(overview) {
  const all = overview.access_points;
  if (all.length === 0) return null;
  const tileOf = (/** @type {AccessPoint} */ accessPoint) => accessPointTile(accessPoint, overview);
  return tileCard("access-points", "Our access points", all, tileOf);
}

/** @param {Overview} overview */
export function sensors({ status, time }) {
  if (!status.sensors) return null;
  const all = status.sensors.map((sensor) => ({ ...sensor, ...sensorCondition(sensor) }));
  return tileCard("sensors", "Sensors", all, (sensor) => sensorTile(sensor, time));
}

/**
 * Tiles keep their places, unless there are so many that one in trouble could be out of sight.
 * @template {{level: Level}} T
 * @param {string} id @param {string} title @param {T[]} all @param {(item: T) => Children} tileOf
 */
function tileCard(id, title, all, tileOf) {
  const rank = (/** @type {T} */ item) => WORST_FIRST.indexOf(item.level);
  const ordered = all.length > FIRST_TILES ? all.toSorted((a, b) => rank(a) - rank(b)) : all;
  return card(
    id,
    [`${title} `, h("span", { class: "count" }, digits(all.length))],
    null,
    h(ShortList, { class: "tiles", items: ordered.map(tileOf), first: FIRST_TILES }),
  );
}

/** @param {string} key @param {Level} level @param {Children} title @param {string} state @param {...Children} lines */
function tile(key, level, title, state, ...lines) {
  return h(
    "li",
    { key, class: `tile ${level}` },
    h("div", { class: "heading" }, h("h3", {}, title), tag(state, level)),
    ...lines,
  );
}

/** @param {AccessPoint} accessPoint @param {Overview} overview */
function accessPointTile({ alias, note, state, level, networks }, { source }) {
  const [first] = networks;
  const title = alias ? isolated(alias) : first.name === null ? first.bssid : networkName(first);
  const nearest = networks.find((network) => network.sensor)?.sensor;
  const facts = [note, !alias && first.bssid, nearest && `nearest sensor: ${nearest}`];
  const isAlarmed = state === "up" && (level === "warning" || level === "critical");
  const stateName = isAlarmed ? "up, with a warning" : stateText(state, source);
  return tile(
    first.bssid,
    level,
    title,
    stateName,
    facts.some(Boolean) && remark(facts.filter(Boolean).join(" · ")),
    networks.map((network) => ownNetworkLine(network, source)),
  );
}

/** @param {string} state @param {Overview["source"]} source */
function stateText(state, source) {
  if (source === "capture" && state === "up") return "in the capture";
  if (source === "capture" && state === "unknown") return "not in the capture";
  return STATE_NAMES[state] ?? state;
}

/** @param {OwnNetwork} network @param {Overview["source"]} source */
function ownNetworkLine(network, source) {
  const { bssid, freq_mhz, state, signal_dbm } = network;
  const place = freq_mhz ? `${bandName(bandOf(freq_mhz))}, ch. ${channelOf(freq_mhz)}` : bssid;
  return networkLink(
    bssid,
    { key: bssid, class: "member target" },
    network.name === null ? bssid : networkName(network),
    h("small", {}, place),
    h("span", {}, state === "up" ? signalText(signal_dbm) : stateText(state, source)),
  );
}

/** @param {Sensor} sensor @returns {{level: Level, condition: string}} */
function sensorCondition({ state, scanning, troubles }) {
  if (state === "offline") return { level: "critical", condition: "offline" };
  if (state !== "online") return { level: "unknown", condition: "not known" };
  if (!scanning) return { level: "critical", condition: "not scanning" };
  if (troubles.length > 0) return { level: "warning", condition: "has a problem" };
  return { level: "ok", condition: "scanning" };
}

/** @param {Sensor & ReturnType<typeof sensorCondition>} sensor @param {string} now */
function sensorTile({ name, level, condition, state, since, networks, troubles }, now) {
  const isOnline = state === "online";
  return tile(
    name,
    level,
    isolated(name),
    condition,
    remark(isOnline ? `Hears ${counted(networks, "network")}` : `For ${timeBetween(since, now)}`),
    isOnline && troubles.map((trouble) => remark(message(trouble))),
  );
}
