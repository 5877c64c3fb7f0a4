// The parts of the page that are about the station rather than the fires.
import { $, duration, el, plural, shortDate, table, utc, whole } from "./dom.js";

const MARKS = { missed: "✕", partial: "½", late: "L", received: "✓", expected: "·" }; // worst first

function card(id, headline, detail) {
  const [big, small] = $(id).querySelectorAll("p");
  if (big.textContent !== headline) big.textContent = headline;
  if (small.textContent !== detail) small.textContent = detail;
}

export function showProblems(problems) {
  $("health").classList.toggle("bad", problems.length > 0);
  card("health", problems.length ? "⚠ Needs attention" : "✓ Working", problems.join("; ") || "Nothing is missed, rejected or overdue.");
}

export function showStatus(status) {
  const day = status.latest_day;
  document.title = $("station").textContent = status.station;
  $("simulated").hidden = !day?.simulated;
  $("empty").hidden = Boolean(day);
  $("drop").textContent = status.drop;
  showProblems(status.problems);
  const age = (Date.parse(status.checked_at) - Date.parse(status.last_received_at)) / 1000;
  card("last-data", status.last_received_at ? `${duration(age)} ago` : "None yet", status.last_received_at ? utc(status.last_received_at) : "");
  if (!day || (day.has_imagery && !day.observed_fraction && !day.hotspots)) {
    card("burning", "Unknown", day ? `${shortDate(day.date)}: ${day.statement}` : "Nothing has been observed yet.");
  } else {
    const [active, hidden] = [day.fires.new + day.fires.growing, day.fires["hidden by cloud"]];
    const headline = active ? `${plural(active, "fire")}, ${day.fires.new} new` : "None seen";
    card("burning", headline + (hidden ? `, ${hidden} hidden` : ""), `${shortDate(day.date)}: ${day.statement}`);
  }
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

export function showCalendar(passes) {
  const byDay = new Map();
  for (const pass of passes) byDay.set(pass.date, [...(byDay.get(pass.date) ?? []), pass]);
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
    const passes = byDay.get(date) ?? [];
    const worst = Object.keys(MARKS).find((status) => passes.some((pass) => pass.status === status));
    const said = `${date}: ${passes.map((pass) => `${pass.satellite} ${pass.status}`.trim()).join(", ") || "none expected"}`;
    cells.push(el("span", { class: `pass ${worst ?? ""}`, title: said, role: "img", "aria-label": said }, MARKS[worst] ?? day.getUTCDate()));
  }
  return el("div", {}, el("h3", {}, shortDate(first, { month: "long", year: "numeric" })), el("div", { class: "month" }, cells));
}
