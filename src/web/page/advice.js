// The channel plan for our access points, and the best channels for a new one.

import { h } from "preact";
import { bandName, channelOf } from "./channels.js";
import { counted, sentence } from "./format.js";
import { grouped } from "./numbers.js";
import { bar, card, isolated, message, remark, ShortList, tag, viewMenu } from "./widgets.js";

const FIRST_CHOICES = 3;
const FIRST_RADIOS = 6;
const WIDTHS = ["20", "40", "80", "160", "320"].map((mhz) => [mhz, `${mhz} MHz`]);

/** @param {Plan | undefined} plan */
export function channelPlan(plan) {
  if (!plan || plan.radios.length === 0) return null;
  const radios = plan.radios.toSorted((a, b) => Number(b.changes) - Number(a.changes));
  const summary =
    plan.changes === 0
      ? "No change of channel would help."
      : `Changing ${counted(plan.changes, "channel")} would lower the interference from ` +
        `${plan.cost_before.toFixed(1)} to ${plan.cost.toFixed(1)}.`;
  return card(
    "plan",
    "Channel plan",
    plan.provisional && tag("provisional", "warning"),
    h("p", {}, summary),
    h(ShortList, { class: "plan", items: radios.map(plannedRadio), first: FIRST_RADIOS }),
    plan.notes.map((note) => remark(message(sentence(note)))),
  );
}

/** @param {PlannedRadio} radio */
function plannedRadio(radio) {
  const { access_point, bssid, band, width_mhz, from_channel, channel, changes, dfs } = radio;
  const facts = [bandName(band), `${width_mhz} MHz`, span(radio), dfs && "DFS"];
  return h(
    "li",
    { key: bssid },
    h("span", {}, isolated(access_point), h("small", {}, facts.filter(Boolean).join(", "))),
    changes ? tag(`${from_channel} → ${channel}`, "warning") : tag(`stays on ${channel}`),
  );
}

/** The 20 MHz channels that a wider one takes. @param {{center_mhz: number, width_mhz: number}} channel */
function span({ center_mhz, width_mhz }) {
  const reach = width_mhz / 2 - 10;
  return reach > 0 && `channels ${channelOf(center_mhz - reach)}–${channelOf(center_mhz + reach)}`;
}

/** @param {Overview} overview @param {View} view */
export function channelAdvice({ advice }, view) {
  const choices = advice.choices.filter((choice) => choice.width_mhz === Number(view.width));
  const bands = [...grouped(choices, (choice) => choice.band)].map(([band, ranked]) => {
    const worst = Math.max(1, ...ranked.map((choice) => choice.cost));
    const shown = ranked.filter((choice, index) => index < FIRST_CHOICES || choice.in_use);
    const items = shown.map((choice) => choiceItem(choice, worst));
    return [h("h3", {}, bandName(band)), h("ol", { class: "choices" }, items)];
  });
  return card(
    "advice",
    "Quietest channels",
    viewMenu("width", "Channel width", WIDTHS),
    bands,
    bands.length === 0
      ? h("p", {}, "No allowed channel this wide was listened to in full.")
      : remark("The bars show interference. 1 is one access point on the channel at -62 dBm."),
    advice.notes.map((note) => remark(message(sentence(note)))),
  );
}

/** @param {Choice} choice @param {number} worst */
function choiceItem(choice, worst) {
  const { rank, channel, cost, dfs, indoor_only, in_use, max_power_dbm, reason } = choice;
  const power = typeof max_power_dbm === "number" && `up to ${max_power_dbm} dBm`;
  const limits = [span(choice), power].filter(Boolean).join(", ");
  return h(
    "li",
    { class: rank === 1 ? "best" : undefined },
    h("b", {}, channel),
    h(
      "div",
      {},
      bar(cost / worst),
      h("span", {}, cost.toFixed(2)),
      dfs && tag("DFS"),
      indoor_only && tag("indoors"),
      in_use && tag("ours", "ok"),
    ),
    remark(limits && `${sentence(limits)} `, message(sentence(reason))),
  );
}
