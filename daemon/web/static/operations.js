// The parts of the page that are about the station rather than the fires.
import { $, duration, el, plural, shortDate, table, utc, whole } from "./dom.js";
import { isActive, isCredible } from "./fires.js";

const MARKS = { missed: "✕", partial: "½", late: "L", received: "✓", expected: "·" }; // worst first

function card(id, headline, detail) {
  const [big, small] = $(id).querySelectorAll("p");
  if (big.textContent !== headline) big.textContent = headline;
  if (small.textContent !== detail) small.textContent = detail;
}

export function showProblems(problems) {
  $("health").classList.toggle("bad", problems.length > 0);
  $("attention").hidden = !problems.length;
  card("health", problems.length ? "⚠ Needs attention" : "✓ Working", problems.join("; ") || "Nothing is missed, rejected or overdue.");
}

// The time of observation: a file that came a minute ago may be of last week.
function showLastData({ last_observed: observed, last_received_at: received, checked_at: now }) {
  const ago = (time) => `${duration((Date.parse(now) - Date.parse(time)) / 1000)} ago`;
  const came = received ? `The last file came ${ago(received)}.` : "";
  if (!observed) return card("last-data", "None yet", came);
  if (!observed.includes("T")) return card("last-data", shortDate(observed, { dateStyle: "long" }), `It gives no time of day. ${came}`);
  card("last-data", ago(observed), `Observed ${utc(observed)}. ${came}`);
}

export function showBurning(day, fires) {
  if (!day) return card("burning", "Unknown", "Nothing has been observed yet.");
  const count = (test) => fires.filter(test).length;
  const active = count((fire) => isCredible(fire) && isActive(fire));
  const more = Object.entries({
    hidden: count((fire) => isCredible(fire) && !isActive(fire) && fire.status === "hidden by cloud"),
    doubtful: count((fire) => fire.rating === "doubtful" && isActive(fire)),
  }).filter(([, number]) => number);
  const unseen = day.has_imagery && !day.observed_fraction && !day.hotspots;
  const fresh = count((fire) => isCredible(fire) && fire.status === "new");
  const lead = active ? plural(active, "fire") + (fresh ? ` (${fresh} new)` : "") : unseen ? "Unknown" : day.hotspots ? "None likely" : "None seen";
  card("burning", [lead, ...more.map(([what, number]) => `${whole(number)} ${what}`)].join(" + "), `${shortDate(day.date)}: ${day.statement}`);
}

export function showStatus(status) {
  const day = status.latest_day;
  document.title = $("station").textContent = status.station;
  $("simulated").hidden = !day?.simulated;
  $("empty").hidden = Boolean(day);
  $("drop").textContent = status.drop;
  showProblems(status.problems);
  showLastData(status);
  showAgencies(status.agencies);
  const files = [...status.rejected_files, ...status.waiting_files];
  const line = (file) => el("p", {}, el("b", {}, file.file), ` (${utc(file.seen_at)}): `, el("code", {}, file.reason));
  $("rejected").replaceChildren(...(files.length ? files.slice(0, 50).map(line) : [el("p", {}, "None.")]));
}

function showAgencies(agencies) {
  const columns = [
    { title: "Agency", cell: (a) => a.name },
    { title: "By", cell: (a) => a.transport },
    { title: "Delivered", number: true, cell: (a) => whole(a.delivered) },
    { title: "Late", number: true, cell: (a) => whole(a.delivered_late) },
    { title: "Waiting", number: true, cell: (a) => whole(a.pending) + (a.overdue ? ` (${a.overdue} overdue)` : "") },
    { title: "Last delay", number: true, cell: (a) => duration(a.last_delay_seconds) },
    { title: "Last delivery", cell: (a) => utc(a.last_delivered_at) },
    { title: "Fault", cell: (a) => a.error ?? "" },
  ];
  $("deliveries").replaceChildren(agencies.length ? table(columns, agencies) : el("p", {}, "No agency is configured."));
}

export function showCalendar(days) {
  const byDay = new Map(days.map((day) => [day.date, day]));
  const months = [...new Set([...byDay.keys()].map((day) => day.slice(0, 7)))].sort();
  const key = Object.entries(MARKS).reverse().map(([status, mark]) =>
    el("li", {}, el("span", { class: `pass ${status}` }, mark), ` ${status}`));
  $("calendar").replaceChildren(...(months.length
    ? [el("div", { class: "months" }, months.map((name) => month(name, byDay))), el("ul", { class: "key" }, key)]
    : [el("p", {}, "No pass has been expected yet.")]));
}

function month(name, byDay) {
  const first = new Date(`${name}-01`);
  const cells = Array.from({ length: (first.getUTCDay() + 6) % 7 }, () => el("span"));
  for (const day = new Date(first); day.getUTCMonth() === first.getUTCMonth(); day.setUTCDate(day.getUTCDate() + 1)) {
    const date = day.toISOString().slice(0, 10);
    const { counts, named } = byDay.get(date) ?? { counts: {}, named: [] };
    const worst = Object.keys(MARKS).find((status) => counts[status]);
    const isCrowded = Object.values(counts).reduce((a, b) => a + b, 0) > named.length;
    const parts = isCrowded ? Object.entries(counts).map(([status, count]) => [count, status]) : named;
    const said = `${date}: ${parts.map((part) => part.join(" ").trim()).join(", ") || "none expected"}`;
    cells.push(el("span", { class: `pass ${worst ?? ""}`, title: said, role: "img", "aria-label": said }, MARKS[worst] ?? day.getUTCDate()));
  }
  return el("div", {}, el("h3", {}, shortDate(first, { month: "long", year: "numeric" })), el("div", { class: "month" }, cells));
}
