import { chart } from "./chart.js";
import { $, el, place, plural, shortDate, table, whole } from "./dom.js";

const ORDER = ["new", "growing", "hidden by cloud", "quiet", "out"];
const VIEWS = {
  cloud: "Cloud hid it on this day.",
  "not observed": "It was not observed on this day.",
  "tables only": "No table reported it on this day; whether it could be seen is unknown.",
};
let sorting = { title: "Status", sign: 1 };

const badge = (fire) => el("span", { class: `status-${fire.status.split(" ")[0]}` }, fire.status);

export function showFires(fires, open) {
  if (!fires.length) {
    $("fires").replaceChildren(el("p", {}, "None detected so far this season, where the ground could be seen."));
    return;
  }
  const columns = [
    { title: "Fire", key: (f) => f.id, cell: (f) => el("button", { class: "link", click: () => open(f.id) }, f.id) },
    { title: "Status", key: (f) => ORDER.indexOf(f.status), cell: badge },
    { title: "Area, ha", number: true, key: (f) => f.area_ha, cell: (f) => whole(f.area_ha) },
    { title: "Growth", number: true, key: (f) => f.growth_ha, cell: (f) => (f.growth_ha ? `+${whole(f.growth_ha)}` : "") },
    { title: "Last seen", key: (f) => f.last_seen, cell: (f) => shortDate(f.last_seen) },
    ...(fires.some((f) => f.region) ? [{ title: "Region", key: (f) => f.region, cell: (f) => f.region }] : []),
  ];
  columns.forEach((column, index) => {
    const current = column.title === sorting.title;
    column.sort = current ? (sorting.sign > 0 ? "ascending" : "descending") : null;
    column.head = el("button", {
      click: () => {
        sorting = { title: column.title, sign: current ? -sorting.sign : column.number ? -1 : 1 };
        showFires(fires, open);
        $("fires").querySelectorAll("th button")[index].focus();
      },
    }, column.title);
  });
  const { key } = columns.find((column) => column.sort) ?? columns[1];
  const compare = (a, b) => (key(a) < key(b) ? -1 : key(a) > key(b) ? 1 : 0);
  const rows = [...fires].sort((a, b) => sorting.sign * compare(a, b) || b.area_ha - a.area_ha);
  $("fires").replaceChildren(table(columns, rows));
}

export function showFire(fire, close) {
  $("fire").hidden = !fire;
  if (!fire) return;
  const facts = [
    `First seen ${shortDate(fire.first_seen)}, last seen burning ${shortDate(fire.last_seen)}.`,
    fire.hotspots ? `${plural(fire.hotspots, "hotspot")} on this day.` : VIEWS[fire.view],
    fire.has_scar ? null : "No burn scar has been confirmed.",
    fire.direction && `It last spread ${fire.direction}.`,
    ...fire.merged.map((other) => `It took in ${other.id} on ${shortDate(other.date)}.`),
  ];
  const history = [
    { title: "Day", cell: ([day]) => day },
    { title: "Area, ha", number: true, cell: ([, area]) => whole(area) },
    { title: "Hotspots", number: true, cell: ([, , hotspots]) => whole(hotspots) },
  ];
  $("fire").replaceChildren(
    el("button", { click: close }, "Close"),
    el("h2", {}, `${fire.id} `, badge(fire)),
    el("p", {}, [`${whole(fire.area_ha)} ha`, place(fire.latitude, fire.longitude), fire.region].filter(Boolean).join(" · ")),
    el("p", {}, facts.filter(Boolean).join(" ")),
    chart("Area, ha", fire.history),
    el("details", {}, el("summary", {}, "History"), table(history, fire.history)),
  );
}
