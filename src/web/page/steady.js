// Keeps things from moving while the user is about to click or tap them.

/**
 * Whether the user may be aiming at something in this element. A finger cannot be seen before it
 * lands, so on a touch screen that is true whenever the element is visible.
 * @param {Element | null} element
 */
export function isAimedAt(element) {
  if (!element) return false;
  if (element.querySelector(":focus-visible")) return true;
  if (!matchMedia("(any-pointer: coarse)").matches) return element.matches(":hover");
  const { top, bottom } = element.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

/**
 * Draws, and then scrolls so that what the user is looking at stays in place, even if a warning has
 * appeared above it. The browsers' own scroll anchoring ignores the pointer, and Safari has none.
 * @param {() => void} draw
 */
export function withoutShifting(draw) {
  const anchor = findAnchor();
  const before = anchor?.getBoundingClientRect().top ?? 0;
  draw();
  const shift = anchor?.isConnected ? anchor.getBoundingClientRect().top - before : 0;
  if (Math.abs(shift) >= 1) scrollBy(0, shift);
}

function findAnchor() {
  const hovered = matchMedia("(hover)").matches && document.querySelector("main .target:hover");
  if (hovered) return hovered;
  // At the top of the page, a new warning should push the rest down.
  if (scrollY === 0) return undefined;
  const isInView = (/** @type {Element} */ part) => part.getBoundingClientRect().bottom > 0;
  const focused = document.querySelector("main :focus-visible")?.closest("section");
  if (focused && isInView(focused)) return focused;
  return [...document.querySelectorAll("main section")].find(
    (section) => section.getBoundingClientRect().bottom > innerHeight / 2,
  );
}

/**
 * The rows that were shown before, in their old order, and then new ones as far as there is room.
 * A network that has left the table keeps its row, and is marked as lost.
 * @param {Network[]} shown @param {Network[]} wanted @param {Network[]} all @param {number} room
 */
export function inOldOrder(shown, wanted, all, room) {
  const present = new Map(all.map((network) => [network.bssid, network]));
  const kept = shown.map((old) => present.get(old.bssid) ?? { ...old, lost: true, alarm: null });
  const keptAddresses = new Set(shown.map((network) => network.bssid));
  const added = wanted.filter((network) => !keptAddresses.has(network.bssid));
  return [...kept, ...added].slice(0, room);
}
