// What the user has chosen to see. It is stored only in the address, after the #, so a reload, the
// Back button and a copied link all restore it.

/** @type {View} */
const DEFAULTS = {
  search: "",
  sort: "signal",
  reverse: "",
  group: "",
  lost: "",
  width: "20",
  track: "24",
  network: "",
  hours: "1",
};

/** A value that is not listed here is replaced by the default. @type {Record<string, RegExp>} */
const VALID = {
  sort: /^(name|channel|security|signal|reception|sensor)$/,
  group: /^(access-point|name|sensor)$/,
  width: /^(20|40|80|160|320)$/,
  track: /^(24|168|8760)$/,
  network: /^([0-9a-f]{2}:){5}[0-9a-f]{2}$/,
  hours: /^(1|24|168)$/,
};

/** @returns {View} */
export function currentView() {
  const given = [...new URLSearchParams(location.hash.slice(1))].filter(
    ([key, value]) => Object.hasOwn(DEFAULTS, key) && (VALID[key]?.test(value) ?? true),
  );
  return { ...DEFAULTS, ...Object.fromEntries(given) };
}

/** The address of the present view with these changes. @param {Partial<View>} changes */
export function addressWith(changes) {
  const chosen = Object.entries({ ...currentView(), ...changes }).filter(
    ([key, value]) => value !== DEFAULTS[/** @type {keyof View} */ (key)],
  );
  return `#${new URLSearchParams(chosen).toString().replaceAll("%3A", ":")}`;
}

/**
 * Changes the view. Each change is a step for the Back button, except that typing a search is one
 * step, and so is everything done while a network is open.
 * @param {Partial<View>} changes
 */
export function changeView(changes) {
  const step = Object.keys(changes)[0];
  const continuesSearch = step === "search" && history.state?.step === "search";
  if (continuesSearch || currentView().network) {
    history.replaceState(history.state, "", addressWith(changes));
  } else {
    history.pushState({ step }, "", addressWith(changes));
  }
  dispatchEvent(new Event("viewchange"));
}

/** @param {string} bssid */
export function openNetwork(bssid) {
  changeView({ network: bssid });
}

export function closeNetwork() {
  // If the page was loaded with the network open, going back would leave the page.
  if (history.state?.step === "network") history.back();
  else changeView({ network: "", hours: DEFAULTS.hours });
}

/** @param {() => void} listener */
export function onViewChange(listener) {
  addEventListener("viewchange", listener);
  addEventListener("popstate", listener);
}
