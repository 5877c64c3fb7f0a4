import { chart } from "./chart.js";
import { $, el, shortDate } from "./dom.js";
import { showFire, showFires } from "./fires.js";
import { StationMap } from "./map.js";
import { showCalendar, showProblems, showStatus } from "./operations.js";

const REFRESH_MS = 15000;
const FRAME_MS = 300;
const state = { days: [], seasons: [], passes: [], day: null, fire: null, detail: null, pinned: false, playing: null };
let map;

async function get(path) {
  const response = await fetch(`api/${path}`);
  if (!response.ok) throw new Error(`${path}: HTTP ${response.status}`);
  return response.json();
}

const lost = () => showProblems(["The service does not answer, so this page may be out of date."]);
const headline = () => state.days.find((day) => day.date === state.day);
const seasonDays = () => state.days.filter((day) => day.season === headline().season);

function readLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  const view = link.get("view")?.split(",").map(Number);
  return { day: link.get("day"), fire: link.get("fire"), view: view?.length === 3 && view.every(Number.isFinite) ? view : null };
}

function writeLink() {
  if (!state.day) return;
  const fire = state.fire ? `&fire=${encodeURIComponent(state.fire)}` : "";
  history.replaceState(null, "", `#day=${state.day}&view=${map.view}${fire}`);
}

function openFire(id, { zoom = false } = {}) {
  const fires = state.detail.fires;
  const fire = fires.find((f) => f.id === id || f.merged.some((other) => other.id === id));
  state.fire = id;
  showFire(fire, () => { openFire(null); $("fires").focus(); });
  map.showFires(fires, fire?.id);
  if (fire && zoom) map.zoomTo(fire);
}

function chooseFire(id, options) {
  openFire(id, options);
  $("fire").focus();
  writeLink();
}

async function showDay(date) {
  state.day = date;
  const days = seasonDays();
  $("slider").max = days.length - 1;
  $("slider").value = days.indexOf(headline());
  $("slider").setAttribute("aria-valuetext", date);
  $("season").value = headline().season;
  const detail = await get(`days/${date}`);
  if (state.day !== date) return; // the slider has moved on
  state.detail = detail;
  const { summary } = detail;
  const revised = summary.revision > 1 ? `, revision ${summary.revision}` : "";
  $("day-title").textContent = shortDate(date, { dateStyle: "long" }) + revised;
  $("statement").textContent = summary.statement;
  $("notes").replaceChildren(...summary.notes.map((note) => el("li", {}, note)));
  $("ramp-label").textContent = `Burned, ${summary.season_dates.map((day) => shortDate(day)).join(" to ")}`;
  showFires(detail.fires, (id) => chooseFire(id, { zoom: true }));
  openFire(state.fire);
  showSeason();
  await map.showDay(summary);
}

function showSeason() {
  const days = seasonDays();
  const [first, last] = state.detail.summary.season_dates;
  const seen = (day) => day.hotspots || day.observed_fraction || !day.has_imagery;
  const options = { today: state.day };
  $("curves").replaceChildren(
    chart("Hotspots each day", days.map((day) => [day.date, seen(day) ? day.hotspots : null]), { ...options, bars: true }),
    days.at(-1).scar_area_ha == null ? "" : chart("Confirmed scars, ha", days.map((day) => [day.date, day.scar_area_ha]), options),
  );
  const links = (title, folder, files) => [
    el("h3", {}, title),
    el("div", { class: "files" }, [...files].sort().map((file) => el("a", { href: `products/${folder}/${file}` }, file))),
  ];
  $("downloads").replaceChildren(
    ...links(`The day, ${state.day}`, `daily/${state.day}`, state.detail.files),
    ...[...state.seasons].reverse().flatMap((s) => links(`Season ${s.season}: ${s.statement}`, `season/${s.season}`, s.files)),
  );
  const isLatest = days.includes(state.days.at(-1));
  showCalendar(state.passes.filter((pass) => pass.date >= first && (isLatest || pass.date <= last)));
}

function chooseDay(date) {
  state.pinned = date !== state.days.at(-1).date;
  return showDay(date).then(writeLink, lost);
}

async function togglePlay() {
  const run = (state.playing = state.playing ? null : {});
  $("play").textContent = run ? "Pause" : "Play";
  const days = seasonDays();
  let next = (days.indexOf(headline()) + 1) % days.length;
  while (run && state.playing === run) {
    await Promise.all([chooseDay(days[next].date), new Promise((done) => setTimeout(done, FRAME_MS))]);
    if (++next === days.length && state.playing === run) togglePlay();
  }
}

async function startMap() {
  const [site, link] = [await get("site"), readLink()];
  $("viewer").hidden = false;
  $("ramp").style.background = `linear-gradient(90deg, ${site.scar_colours.map((colour) => `rgb(${colour})`)})`;
  map = new StationMap(site, link.view, { onFire: chooseFire, onMove: writeLink });
  state.fire = link.fire;
  if (state.days.some((day) => day.date === link.day)) {
    Object.assign(state, { day: link.day, pinned: link.day !== state.days.at(-1).date });
  }
}

async function refresh() {
  const [status, days, seasons, passes] = await Promise.all(["status", "days", "seasons", "passes"].map(get));
  const changed = JSON.stringify([days, seasons, passes]) !== JSON.stringify([state.days, state.seasons, state.passes]);
  Object.assign(state, { days, seasons, passes });
  showStatus(status);
  if (!days.length) return showCalendar(passes);
  if (!map) await startMap();
  if (state.detail && (!changed || state.playing)) return;
  const years = [...new Set(days.map((day) => day.season))];
  $("season").replaceChildren(...years.map((year) => el("option", {}, year)));
  $("season").hidden = years.length < 2;
  await showDay(state.pinned && headline() ? state.day : days.at(-1).date);
  if (location.hash) writeLink();
}

async function keepFresh() {
  await refresh().catch(lost);
  setTimeout(keepFresh, REFRESH_MS);
}

$("slider").addEventListener("input", () => chooseDay(seasonDays()[$("slider").value].date));
$("season").addEventListener("change", () => chooseDay(state.days.findLast((day) => day.season === Number($("season").value)).date));
$("play").addEventListener("click", togglePlay);
addEventListener("hashchange", () => {
  const link = readLink();
  if (!map || !state.days.some((day) => day.date === link.day)) return;
  state.fire = link.fire;
  chooseDay(link.day);
  if (link.view) map.setView(link.view);
});
keepFresh();
