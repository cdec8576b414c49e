// Places the names in a spectrum chart, so that none covers another.

import { clamp } from "./numbers.js";

const FONT = "600 11.5px Inter, system-ui, sans-serif";
const MAX_WIDTH = 130;
const PADDING = 8;
/** The rows that are tried, in turn. 0 is just above the top of the shape, and 1 just inside it. */
const ROWS = [0, 1, -1, 2, -2];

const canvas = document.createElement("canvas").getContext("2d");

/**
 * A name that should be shown near x and y, the middle of its shape's top.
 * @typedef {{key: string, text: string, x: number, y: number, isUrgent: boolean}} Wish
 * @typedef {{left: number, top: number, width: number, height: number}} Box
 */

/**
 * The urgent wishes are placed first, and the others as far as there is room. A name keeps its
 * earlier place while that is near its shape, so that it can be clicked while signals vary.
 * @param {Wish[]} wishes @param {Box} area @param {Map<string, Box>} earlier
 */
export function placeLabels(wishes, area, earlier) {
  const height = matchMedia("(any-pointer: coarse)").matches ? 20 : 15;
  /** @type {Map<string, Box>} */
  const placed = new Map();
  const isFree = (/** @type {Box} */ box) =>
    [...placed.values()].every((other) => !overlaps(box, other));

  /** @param {Wish} wish @param {number[]} rows */
  const place = ({ key, text, x, y }, rows) => {
    if (placed.has(key)) return;
    const width = Math.min(MAX_WIDTH, textWidth(text) + PADDING);
    const left = Math.round(clamp(x - width / 2, area.left, area.left + area.width - width));
    const lowest = area.top + area.height - height;
    const tops = rows.map((row) => clamp(y + (row - 1) * height, area.top, lowest));
    const old = earlier.get(key);
    if (old && Math.abs(old.top + height / 2 - y) <= 2 * height) tops.unshift(old.top);
    const box = tops.map((top) => ({ left, top, width, height })).find(isFree);
    if (box) placed.set(key, box);
  };

  for (const wish of wishes.filter(({ isUrgent }) => isUrgent)) place(wish, ROWS);
  for (const wish of wishes) place(wish, []);
  for (const wish of wishes) place(wish, ROWS);
  return placed;
}

/** @param {string} text */
function textWidth(text) {
  if (!canvas) return MAX_WIDTH;
  canvas.font = FONT;
  return Math.ceil(canvas.measureText(text).width);
}

/** @param {Box} a @param {Box} b */
function overlaps(a, b) {
  const sharesColumns = a.left < b.left + b.width && b.left < a.left + a.width;
  return sharesColumns && a.top < b.top + b.height && b.top < a.top + a.height;
}
