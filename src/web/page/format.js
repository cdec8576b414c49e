// Turns values into the words that the page prints.

/** Spaces, and characters that draw nothing, such as U+3164 and the empty Braille pattern. */
const BLANK = /^[\s\p{Default_Ignorable_Code_Point}\u2800]*$/u;
const MINUTE_MS = 60_000;

/** @param {string} text */
export function isBlank(text) {
  return BLANK.test(text);
}

/** @param {{name: string | null}} network */
export function nameOf({ name }) {
  if (name === null) return "(hidden)";
  return isBlank(name) ? "(blank name)" : name;
}

/** @param {{security: string[] | null}} network */
export function securityOf({ security }) {
  return security?.join("+").toUpperCase() ?? "";
}

/** Whether anyone can read its traffic. @param {{security: string[] | null}} network */
export function isUnprotected({ security }) {
  return security?.some((mode) => mode === "open" || mode === "wep") ?? false;
}

/** @param {number | null} dbm */
export function signalText(dbm) {
  return dbm === null ? "–" : `${dbm} dBm`;
}

/** Rounded down, so that 100% means complete. @param {number} share */
export function percent(share) {
  return `${Math.floor(share * 100)}%`;
}

/** @param {number} count */
export function digits(count) {
  return count.toLocaleString("en");
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${digits(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string} text */
export function sentence(text) {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}${/[.!?]$/.test(text) ? "" : "."}`;
}

// Every time on the page is in the browser's time zone.
const DATE_AND_TIME = new Intl.DateTimeFormat(undefined, {
  dateStyle: "medium",
  timeStyle: "medium",
});

/** @param {string | number} time */
export function dateAndTime(time) {
  return DATE_AND_TIME.format(new Date(time));
}

/** Such as "5 min". @param {string} from @param {string} to */
export function timeBetween(from, to) {
  const minutes = Math.floor((Date.parse(to) - Date.parse(from)) / MINUTE_MS);
  if (minutes < 1) return "less than a minute";
  if (minutes < 120) return `${minutes} min`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h` : `${Math.floor(minutes / 1440)} days`;
}
