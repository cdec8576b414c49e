// Small helpers for numbers and lists.

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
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

/** From `first` to `last`, both included. @param {number} first @param {number} last */
export function range(first, last, step = 1) {
  return Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
}
