// Finds networks by any text that the table prints.
//
// A search is split into phrases, and each must occur within one field: "harbour 5 GHz" finds a
// name and a band. A number stays with a word beside it, so "flat 2" does not find "Flat 4a" on
// channel 2.

import { bandName } from "./channels.js";
import { nameOf, securityOf } from "./format.js";
import { marksOf } from "./marks.js";

/** Letters whose accent Unicode does not separate. @type {Record<string, string>} */
const PLAIN_LETTERS = { ø: "o", ł: "l", đ: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe" };
const PART_OF_ADDRESS = /^(?=.*[:-]|.{6})[0-9a-f:-]+$/;
const MAX_WORDS = 12;

/** @param {string} search @returns {(network: Network) => boolean} */
export function searchFilter(search) {
  const words = folded(search).split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
  if (words.length === 0) return () => true;
  return (network) => {
    const fields = fieldsOf(network);
    // The counts of leading words that can be split into matching phrases.
    const matched = [0];
    for (let end = 1; end <= words.length; end++) {
      const isMatch = (/** @type {number} */ start) => {
        const phrase = words.slice(start, end).join(" ");
        const isLoneNumber = words.length > 1 && /^[\d.]+$/.test(phrase);
        return !isLoneNumber && occursIn(fields, phrase);
      };
      if (matched.some(isMatch)) matched.push(end);
    }
    return matched.includes(words.length);
  };
}

/** Without capitals and accents, and with one space before a unit. @param {string} text */
function folded(text) {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[øłđıßæœ]/g, (letter) => PLAIN_LETTERS[letter])
    .replace(/(\d)([gm]hz|dbm)/g, "$1 $2")
    .replace(/[^\S\n]+/g, " ");
}

/** @param {Network} network */
function fieldsOf(network) {
  const { bssid, vendor, sensor, band, channel, width_mhz, signal_dbm } = network;
  const marks = marksOf(network).map((mark) => mark.text);
  const texts = [nameOf(network), network.alias, vendor, sensor, securityOf(network), ...marks];
  const bandText = band ? folded(bandName(band)) : "";
  return {
    text: folded(texts.join("\n")),
    address: bssid,
    // These must match whole, or "channel 1" would find channel 11.
    values: [
      bandText,
      bandText.split(" ")[0],
      `${channel}`,
      `channel ${channel}`,
      `${width_mhz} mhz`,
      `${signal_dbm} dbm`,
    ],
  };
}

/** @param {ReturnType<typeof fieldsOf>} fields @param {string} phrase */
function occursIn({ text, address, values }, phrase) {
  if (text.includes(phrase) || values.includes(phrase)) return true;
  if (!PART_OF_ADDRESS.test(phrase)) return false;
  return [address, address.replaceAll(":", "")].some((form) =>
    form.includes(phrase.replaceAll("-", ":")),
  );
}
