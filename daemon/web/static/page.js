import { get, ofDay, pause } from "./api.js";
import { $, el, moment, shortDate } from "./dom.js";
import { showCurves, showDownloads, showLiveLayers } from "./extras.js";
import { showFire, watchFire } from "./fire.js";
import { showFires, showPlaces, wanted, watchFilters } from "./fires.js";
import { AGES, prepared } from "./hotspots.js";
import { StationMap } from "./map.js";
import { showBurning, showCalendar, showProblems, showStatus } from "./operations.js";

const REFRESH_MS = 10000;
const FRAME_MS = 350;
const GROWTH_FRAMES = 48; // about, however many passes a fire has had
const DAY = 86400;
// `shown` is what is on the screen, and `day` what has been asked for.
const state = { days: [], seasons: [], calendar: [], day: null, fire: null, shown: null, pinned: false, playing: null, now: 0 };
let map;

const lost = () => showProblems(["The service does not answer, so this page may be out of date."]);
const headline = (date = state.day) => state.days.find((day) => day.date === date);
const seasonDays = () => state.days.filter((day) => day.season === headline().season);
const seconds = (time) => Date.parse(time) / 1000;
const dayMap = (day) => ofDay(day, "map", (answer) =>
  ({ ...answer, fires: answer.fires.map(({ properties, geometry }) => ({ ...properties, geometry })) }));

function readLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  const view = link.get("at")?.split(",").map(Number);
  const isView = view?.length === 3 && view.every(Number.isFinite) && Math.abs(view[0]) <= 90;
  return { day: link.get("day"), fire: link.get("fire"), view: isView ? view : null };
}

// Browsers limit how often the address may change, so playing writes it when it stops.
function writeLink() {
  if (!state.shown || state.playing) return;
  const fire = state.fire ? `&fire=${encodeURIComponent(state.fire)}` : "";
  history.replaceState(null, "", `#day=${state.day}&at=${map.view}${fire}`);
}

// A link outlives a merger, and a late pass that changes an id.
function chosenFire() {
  const { fires, summary } = state.shown;
  const withId = (id) => fires.find((f) => f.id === id) ?? fires.find((f) => f.merged.some((other) => other.id === id));
  return withId(state.fire) ?? withId(summary.renamed_fires[state.fire]);
}

async function drawFires() {
  const [shown, id, fire] = [state.shown, state.fire, chosenFire()];
  showFires(shown.fires, (other) => chooseFire(other, { zoom: true }));
  showPlaces(map.site.towns, (latitude, longitude) => { map.setView([latitude, longitude, 10]); $("map").scrollIntoView({ block: "nearest" }); });
  map.showFires([...new Set([...wanted(shown.fires), ...(fire ? [fire] : [])])], shown.fronts, fire?.id);
  const histories = fire ? await ofDay(shown.summary, "histories") : {};
  if (shown === state.shown && id === state.fire) showFire(id, fire, histories[fire?.id] ?? []);
}

async function chooseFire(id, { zoom = false } = {}) {
  stopPlaying();
  state.fire = id;
  if (zoom && chosenFire()) map.zoomTo(chosenFire());
  writeLink();
  await drawFires().catch(lost);
  $(id ? "fire" : "fires").focus({ preventScroll: true });
  if (id) $("fire").scrollIntoView({ block: "nearest" });
}

// Ages count from now while the day is current, and otherwise from its last observation.
function drawHotspots(until) {
  const { hotspots, last_observed: last, summary } = state.shown;
  const observed = seconds(last) + (last.includes("T") ? 0 : DAY / 2);
  const isCurrent = !until && summary.date === state.days.at(-1).date && state.now - observed < DAY;
  const now = until ?? (isCurrent ? Math.max(state.now, observed) : observed);
  const when = isCurrent ? "now" : until || last.includes("T") ? `at ${moment(new Date(now * 1000).toISOString())}` : `on ${shortDate(last)}`;
  map.hotspots.show(hotspots, now);
  const keys = [...AGES].reverse().map(({ colour, label }) => el("li", {}, el("i", { style: `background: ${colour}` }), label));
  $("ages").replaceChildren(el("li", {}, `Hotspots' age ${when}:`), ...keys);
}

// With `held`, the caller draws the hotspots.
async function showDay(date, { held = false } = {}) {
  state.day = date;
  const [day, days] = [headline(), seasonDays()];
  Object.assign($("slider"), { max: days.length - 1, value: days.indexOf(day) }).setAttribute("aria-valuetext", date);
  $("season").value = day.season;
  const recent = state.days.filter((d) => d.hotspots && d.date <= date && seconds(date) - seconds(d.date) <= 3 * DAY);
  const [detail, ...hotspots] = await Promise.all([
    dayMap(day), ...recent.map((d) => ofDay(d, "hotspots", (answer) => prepared(answer, d.date, map.unwrap))),
  ]);
  if (state.day !== date) return; // the slider has moved on
  state.shown = { ...detail, hotspots };
  const { summary, files } = detail;
  const layers = { image: files.includes("image.tif"), sky: summary.has_imagery, scars: day.scar_area_ha > 0 };
  $("day-title").textContent = shortDate(date, { dateStyle: "long" }) + (summary.revision > 1 ? `, revision ${summary.revision}` : "");
  $("fires-title").textContent = `Fires, ${shortDate(date)}`;
  $("latest").hidden = day.date === state.days.at(-1).date;
  $("statement").textContent = summary.statement;
  $("notes").replaceChildren(...summary.notes.map((note) => el("li", {}, note)));
  $("ramp-label").textContent = `Burned, ${summary.season_dates.map((end) => shortDate(end)).join(" to ")}`;
  $("scar-key").hidden = !layers.scars;
  for (const key of document.querySelectorAll("#legend .sky")) key.hidden = !layers.sky;
  if (!held) drawHotspots();
  showCurves(days, date);
  showDownloads(date, files, state.seasons);
  drawCalendar();
  await Promise.all([drawFires(), map.showDay(summary, layers)]);
}

function drawCalendar() {
  if (!state.shown) return showCalendar(state.calendar);
  const [first, last] = state.shown.summary.season_dates;
  const isLatest = headline().season === state.days.at(-1).season;
  showCalendar(state.calendar.filter((day) => day.date >= first && (isLatest || day.date <= last)));
}

function chooseDay(date, options) {
  state.pinned = date !== state.days.at(-1).date;
  return showDay(date, options).then(writeLink, lost);
}

function stopPlaying() {
  if (!state.playing) return;
  state.playing = null;
  [$("play").textContent, $("grow").textContent] = ["Play", "Play growth"];
  drawHotspots();
  writeLink();
}

// `frames` shows one frame each time that it yields.
async function togglePlay(button, frames) {
  const wasPlaying = state.playing?.button === button;
  stopPlaying();
  if (wasPlaying) return;
  const run = (state.playing = { button });
  button.textContent = "Pause";
  const steps = frames();
  while (state.playing === run) {
    const [{ done }] = await Promise.all([steps.next().catch(() => ({ done: true })), pause(FRAME_MS)]);
    if (done && state.playing === run) stopPlaying();
  }
  if (!state.playing) drawHotspots();
}

async function* seasonFrames() {
  const days = seasonDays();
  for (const day of days.slice((days.indexOf(headline()) + 1) % days.length)) yield await chooseDay(day.date);
}

// From the fire's first day to the one shown, pass by pass.
async function* growthFrames() {
  const [fire, last] = [chosenFire(), state.day];
  const history = (await ofDay(state.shown.summary, "histories"))[fire.id] ?? [];
  const dates = [...new Set([...history.map(([date]) => date), last])].filter((date) => headline(date));
  const [bounds, each] = [map.boundsOf(fire).pad(0.05), Math.ceil(GROWTH_FRAMES / dates.length)];
  state.fire = fire.id;
  map.zoomTo(fire);
  $("map").scrollIntoView({ block: "nearest" });
  for (const date of dates) {
    await chooseDay(date, { held: true });
    const own = state.shown.hotspots.find((day) => day.date === date);
    const times = own ? map.hotspots.timesIn(own, bounds) : [];
    const stride = Math.ceil(times.length / each);
    if (!times.length) yield drawHotspots();
    for (const time of times.filter((_, index) => (times.length - 1 - index) % stride === 0)) yield drawHotspots(time);
  }
}

async function followLink(link) {
  stopPlaying();
  state.fire = link.fire;
  if (link.view) map.setView(link.view);
  await chooseDay((headline(link.day) ?? state.days.at(-1)).date);
  if (link.view || !state.shown || !chosenFire()) return;
  map.zoomTo(chosenFire());
  $("fire").scrollIntoView({ block: "nearest" });
}

async function startMap() {
  const [site, link] = [await get("map"), readLink()];
  $("viewer").hidden = $("extras").hidden = false;
  $("ramp").style.background = `linear-gradient(90deg, ${site.scar_colours.map((colour) => `rgb(${colour})`)})`;
  showLiveLayers(site.public_url);
  map = new StationMap(site, link.view, { onFire: chooseFire, onMove: writeLink });
  await followLink(link);
}

async function refresh() {
  const [status, days, seasons] = await Promise.all(["status", "days", "seasons"].map(get));
  const news = JSON.stringify([days, seasons, status.passes]);
  Object.assign(state, { days, seasons, now: seconds(status.checked_at) });
  showStatus(status);
  showBurning(days.at(-1), days.length ? (await dayMap(days.at(-1))).fires : []);
  if (state.playing) return;
  if (state.shown && news === state.news) return drawHotspots();
  state.calendar = await get("calendar");
  if (!days.length) return drawCalendar();
  const years = [...new Set(days.map((day) => day.season))];
  $("season").replaceChildren(...years.map((year) => el("option", {}, year)));
  $("season").hidden = years.length < 2;
  if (!map) await startMap();
  else await showDay(state.pinned && headline() ? state.day : days.at(-1).date).then(writeLink);
  state.news = news;
}

async function keepFresh() {
  await refresh().catch(lost);
  setTimeout(keepFresh, REFRESH_MS);
}

const pick = (date) => { stopPlaying(); chooseDay(date); };
$("slider").addEventListener("input", () => pick(seasonDays()[$("slider").value].date));
$("season").addEventListener("change", () => pick(state.days.findLast((day) => day.season === Number($("season").value)).date));
$("latest").addEventListener("click", () => pick(state.days.at(-1).date));
$("play").addEventListener("click", () => togglePlay($("play"), seasonFrames));
$("attention").addEventListener("click", () => $("health").focus());
watchFire({ close: () => chooseFire(null), grow: () => togglePlay($("grow"), growthFrames) });
watchFilters(() => state.shown && drawFires().catch(lost));
addEventListener("hashchange", () => map && followLink(readLink()));
keepFresh();
