// Below the map: the season's curves, the downloads and the live layers.
import { chart } from "./chart.js";
import { $, el } from "./dom.js";

export function showCurves(days, today) {
  const seen = (day) => day.hotspots || day.observed_fraction || !day.has_imagery;
  $("curves").replaceChildren(
    chart("Hotspots each day", days.map((day) => [day.date, seen(day) ? day.hotspots : null]), { today, bars: true }),
    days.at(-1).scar_area_ha == null ? "" : chart("Confirmed scars, ha", days.map((day) => [day.date, day.scar_area_ha]), { today }),
  );
}

export function showDownloads(date, files, seasons) {
  const links = (title, folder, names) => [
    el("h3", {}, title),
    el("div", { class: "files" }, [...names].sort().map((file) => el("a", { href: `products/${folder}/${file}` }, file))),
  ];
  $("downloads").replaceChildren(
    ...links(`The day, ${date}`, `daily/${date}`, files),
    ...[...seasons].reverse().flatMap((s) => links(`Season ${s.season}: ${s.statement}`, `season/${s.season}`, s.files)),
  );
}

export function showLiveLayers(publicUrl) {
  const root = publicUrl ?? new URL(".", location.href).href;
  const line = (what, path) => el("p", {}, `${what}: `, el("code", {}, root + path));
  $("live").lastChild.replaceChildren(
    line("XYZ tiles", "xyz/latest/hotspots/{z}/{x}/{y}.png"),
    el("p", {}, "In place of hotspots, put fires, scars, sky or image."),
    line("Fires as GeoJSON", "products/daily/latest/fires.geojson"),
    line("Hotspots as GeoJSON", "products/daily/latest/hotspots.geojson"),
    el("p", {}, "Google Earth: open ", el("a", { href: "live.kml", download: "" }, "live.kml"), ", which refreshes itself."),
  );
}
