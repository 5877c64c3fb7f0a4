// The list of fires, with its filters.
import { $, el, place, shortDate, table, whole } from "./dom.js";

const RATINGS = ["confirmed", "likely", "doubtful", "static"];
const PAGE = 100;
const MOST_PLACES = 3;
const list = { sorting: null, hidden: new Set(), most: PAGE };

// Days stored before fires had ratings announced every one.
export const ratingOf = (fire) => fire.rating ?? "likely";
export const isCredible = (fire) => ["confirmed", "likely"].includes(ratingOf(fire));
export const isActive = (fire) => ["new", "growing"].includes(fire.status) || fire.view === "awaiting pass";
export const title = (fire) => fire.place || place(fire.latitude, fire.longitude);

function statusOf(fire) {
  if (fire.view === "awaiting pass") return fire.view;
  return fire.rekindled && isActive(fire) ? "rekindled" : fire.status;
}

export const statusBadge = (fire) =>
  el("span", { class: isCredible(fire) ? `status-${statusOf(fire).split(" ")[0]}` : "status-out" }, statusOf(fire));

// Case and accents do not matter.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const sought = () => folded($("search").value.trim());

function matches(fire, text) {
  fire.words ??= folded([fire.id, fire.place, fire.region, ...(fire.near ?? []).map((near) => near.name), ...fire.merged.map((other) => other.id)].join("\n"));
  return fire.words.includes(text);
}

export function wanted(fires) {
  const text = sought();
  return fires.filter((fire) => !list.hidden.has(ratingOf(fire)) && (!text || matches(fire, text)));
}

export function watchFilters(changed) {
  const boxes = RATINGS.map((rating) => {
    const change = ({ target }) => { list.hidden[target.checked ? "delete" : "add"](rating); changed(); };
    const box = el("input", { type: "checkbox", value: rating, checked: "", change });
    return el("label", {}, box, el("span"));
  });
  $("ratings").replaceChildren(...boxes);
  $("search").addEventListener("input", () => { list.most = PAGE; changed(); });
}

export function showPlaces(towns, go) {
  const text = sought();
  const found = text.length < 2 ? [] : towns.filter((town) => (town.words ??= folded(town[0])).includes(text));
  const rank = (town) => (town.words === text ? 0 : town.words.startsWith(text) ? 1 : 2);
  $("places").replaceChildren(...found.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_PLACES).map(([name, longitude, latitude]) =>
    el("button", { class: "link", click: () => go(latitude, longitude) }, `Go to ${name}`)));
}

const twoLines = (first, second) => el("div", {}, first, el("small", {}, second));

function columnsFor(fires, open) {
  const name = (f) => twoLines(el("button", { class: "link", click: () => open(f.id) }, title(f)), [el("span", { class: "id" }, f.id), f.region && ` · ${f.region}`]);
  const order = new Map(fires.map((fire, index) => [fire, index]));
  return [
    { title: "Fire", key: (f) => f.id, cell: name },
    { title: "Status", key: (f) => order.get(f), cell: (f) => twoLines(statusBadge(f), f.rating ?? "") },
    { title: "Area, ha", number: true, key: (f) => f.area_ha, cell: (f) => twoLines(whole(f.area_ha), f.growth_ha >= 0.5 ? `+${whole(f.growth_ha)}` : "") },
    { title: "Last seen", number: true, key: (f) => f.last_time || f.last_seen, cell: (f) => twoLines(shortDate(f.last_seen), f.frp && isActive(f) ? `${whole(f.frp)} MW` : "") },
  ];
}

// `fires` come in the bulletin's order, which the Status column keeps.
export function showFires(fires, open) {
  for (const box of $("ratings").querySelectorAll("input")) {
    box.nextSibling.textContent = `${box.value} ${whole(fires.filter((fire) => ratingOf(fire) === box.value).length)}`;
  }
  const rows = wanted(fires);
  if (!rows.length) {
    const why = fires.length ? "No fire fits the search and the ratings chosen." : "None detected so far this season, where the ground could be seen.";
    return $("fires").replaceChildren(el("p", {}, why));
  }
  const sorting = list.sorting ?? { title: "Status", sign: 1 };
  const columns = columnsFor(fires, open);
  columns.forEach((column, index) => {
    const current = column.title === sorting.title;
    column.sort = current ? (sorting.sign > 0 ? "ascending" : "descending") : null;
    column.head = el("button", {
      click: () => {
        list.sorting = { title: column.title, sign: current ? -sorting.sign : column.number ? -1 : 1 };
        showFires(fires, open);
        $("fires").querySelectorAll("th button")[index].focus();
      },
    }, column.title);
  });
  const { key } = columns.find((column) => column.sort);
  rows.sort((a, b) => sorting.sign * (key(a) < key(b) ? -1 : key(a) > key(b) ? 1 : 0));
  const more = () => { list.most *= 3; showFires(fires, open); };
  const rest = rows.length > list.most ? [el("button", { class: "link", click: more }, `Show more of the other ${whole(rows.length - list.most)}`)] : [];
  $("fires").replaceChildren(table(columns, rows.slice(0, list.most)), ...rest);
}
