// The tags and the colour that show whether a network is ours or has a warning, wherever it is drawn.

const NEIGHBOUR_COLOURS = 6;

/** @type {Record<string, string>} */
const WARNING_NAMES = {
  "unexpected-bssid": "twin",
  "look-alike-name": "look-alike",
  "cloned-address": "cloned",
  "network-down": "down",
  "security-downgrade": "weaker security",
  "unknown-network": "unknown",
};

/** @param {Network} network @returns {{text: string, tone: string}[]} */
export function marksOf({ alarm, role, lost, unconfirmed }) {
  const isDown = alarm?.warning === "network-down";
  const alarmName = alarm && (WARNING_NAMES[alarm.warning] ?? alarm.warning.replaceAll("-", " "));
  return [
    alarm && alarmName && { text: alarmName, tone: alarm.severity },
    role === "ours" && { text: "ours", tone: "ok" },
    role === "known" && { text: "known", tone: "unknown" },
    lost && !isDown && { text: "lost", tone: "unknown" },
    unconfirmed && !lost && { text: "silent", tone: "unknown" },
  ].filter((mark) => !!mark);
}

/**
 * The class that colours a network. Green, amber and red have a meaning, so a neighbour never gets
 * them, whatever its name.
 * @param {Network} network
 */
export function toneOf({ alarm, role, name, bssid }) {
  if (alarm) return alarm.severity;
  if (role === "ours") return "ok";
  let hash = 0;
  for (const character of name ?? bssid) hash = (31 * hash + character.charCodeAt(0)) % 9973;
  return `neighbour-${hash % NEIGHBOUR_COLOURS}`;
}
