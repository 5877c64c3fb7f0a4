// The card of the chosen fire.
import { chart } from "./chart.js";
import { $, el, moment, place, plural, shortDate, table, whole } from "./dom.js";
import { statusBadge, title } from "./fires.js";

const VIEWS = {
  cloud: "Cloud hid it on this day.",
  "not observed": "It was not observed on this day.",
  "tables only": "No table reported it on this day; whether it could be seen is unknown.",
  "awaiting pass": "It burned the day before, and this day's passes are not all in.",
};
const HISTORY = [
  { title: "Day", cell: ([day]) => day },
  { title: "Area, ha", number: true, cell: ([, area]) => whole(area) },
  { title: "Hotspots", number: true, cell: ([, , hotspots]) => whole(hotspots) },
];

function nearList(fire) {
  if (!fire.near?.length) return null;
  const item = ({ name, distance_km: km, bearing, closer }) =>
    el("li", {}, el("b", {}, name), km ? `, ${km.toLocaleString("en")} km ${bearing}` : ", inside the mapped edge",
      closer ? el("span", { class: "status-growing" }, km ? " (closer)" : " (newly)") : null);
  const others = fire.near_count - fire.near.length;
  return el("div", {},
    el("h3", {}, "Near its edge ", el("small", {}, "Distance, not a forecast")),
    el("ul", { class: "near" }, fire.near.map(item), others > 0 ? el("li", {}, `and ${whole(others)} more`) : null));
}

function facts(fire) {
  return [
    `First seen ${moment(fire.first_time || fire.first_seen)}, last seen burning ${moment(fire.last_time || fire.last_seen)}${fire.satellite ? ` by ${fire.satellite}` : ""}.`,
    fire.hotspots ? `${plural(fire.hotspots, "hotspot")} on this day.` : VIEWS[fire.view],
    fire.direction && `It last spread ${fire.direction}.`,
    fire.merged.length > 3 ? `It took in ${fire.merged.length} other fires.`
      : fire.merged.map((other) => `It took in ${other.id} on ${shortDate(other.date)}.`).join(" "),
  ].filter(Boolean).join(" ");
}

// The buttons outlast each day's redrawing, so that they can be pressed while the days play.
export function watchFire({ close, grow }) {
  const buttons = [el("button", { id: "grow", click: grow }, "Play growth"), el("button", { id: "close", click: close }, "Close")];
  $("fire").replaceChildren(el("div", { class: "row actions" }, buttons), el("div", { id: "fire-facts" }));
}

export function showFire(id, fire, history) {
  $("fire").hidden = !id;
  $("grow").disabled = !fire && $("grow").textContent !== "Pause";
  if (!fire) return $("fire-facts").replaceChildren(el("h2", {}, id), el("p", {}, "There is no such fire on this day."));
  const size = [`${whole(fire.area_ha)} ha`, fire.frp && `${whole(fire.frp)} MW`, fire.place && place(fire.latitude, fire.longitude), fire.region];
  $("fire-facts").replaceChildren(...[
    el("h2", {}, `${title(fire)} `, statusBadge(fire)),
    el("p", {}, [fire.id, ...size].filter(Boolean).join(" · ")),
    fire.rating && el("p", {}, el("b", { class: "rating" }, fire.rating), fire.reasons.length ? `: ${fire.reasons.join(", ")}.` : ""),
    el("p", {}, facts(fire)),
    nearList(fire),
    history.length > 1 && chart("Area, ha", history),
    history.length > 1 && el("details", {}, el("summary", {}, "History"), table(HISTORY, history)),
  ].filter(Boolean));
}
