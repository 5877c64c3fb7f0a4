import { el, place } from "./dom.js";
import { isActive, isCredible, title } from "./fires.js";
import { Hotspots, describeHotspot } from "./hotspots.js";
import { Tiles } from "./tiles.js";
import { Towns } from "./towns.js";

const RASTERS = { image: "Image", sky: "Cloud and gaps", scars: "Scars" };
const PANES = { ground: 150, image: 200, sky: 210, lines: 220, scars: 230, areas: 400, hotspots: 410, towns: 420, marks: 430 };
const [RED, INK, GREY, CHOSEN] = ["#d61818", "#191e24", "#6b7480", "#0072ce"];
const RING = 10; // dots in radius, around a burning fire that is smaller
const DEEPEST = 15;
const PATIENCE_MS = 3000;

export class StationMap {
  constructor(site, view, { onFire, onMove }) {
    const [west, south, east, north] = site.extent;
    this.unwrap = (longitude) => longitude - 360 * Math.round((longitude - (west + east) / 2) / 360);
    this.bounds = L.latLngBounds([Math.max(south, -80), west], [Math.min(north, 82), east]);
    Object.assign(this, { site, onFire, drawn: [], rings: [] });
    const map = (this.map = L.map("map", { minZoom: 1, maxZoom: DEEPEST, fadeAnimation: false, zoomSnap: 0.25, wheelPxPerZoomLevel: 90 }));
    if (view) this.setView(view);
    else this.showAll();
    for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = zIndex;
    this.pens = { areas: L.canvas({ pane: "areas" }), marks: L.canvas({ pane: "marks" }) };
    this.rasters = Object.fromEntries(Object.keys(RASTERS).map((name) => [name, L.layerGroup().addTo(map)]));
    this.hotspots = new Hotspots().addTo(map);
    [this.perimeters, this.fronts, this.marks] = [0, 1, 2].map(() => L.layerGroup().addTo(map));
    this.addGeography();
    this.addControls();
    map.on("moveend", onMove).on("zoomend", () => this.markFires());
    map.on("click", (event) => this.clicked(event)).on("mousemove", (event) => this.hovered(event));
  }

  addGeography() {
    const { map, site } = this;
    const base = (name, pane) => new Tiles(`xyz/base/${name}/{z}/{x}/{y}.png`, { pane });
    this.water = L.layerGroup([base("ground", "ground"), base("shores", "lines")]);
    base("borders", "lines").addTo(map);
    const turned = (lines) => lines.map((points) => points.map(([x, y]) => [y, x]));
    const pen = { renderer: this.pens.areas, interactive: false };
    // What lies outside the grid is greyed, lest it be read as free of fire.
    const beyond = [[-900, -89], [900, -89], [900, 89], [-900, 89]];
    L.polygon(turned([beyond, ...site.edge]), { ...pen, color: GREY, weight: 1, fillOpacity: 0.22 }).addTo(map);
    this.regions = L.polyline(turned(site.regions), { ...pen, color: "#464a52", weight: 1.2 }).addTo(map);
    this.towns = new Towns(site.towns).addTo(map);
    // The built-in ground stays beneath, for when the operator's server cannot be reached.
    this.backdrop = site.tile_url && L.tileLayer(site.tile_url, { pane: "ground", zIndex: 2, maxZoom: DEEPEST, attribution: el("span", {}, site.tile_credit).innerHTML });
    map.attributionControl.setPrefix(false).addAttribution(el("span", {}, site.credits.join(", ")).innerHTML);
  }

  addControls() {
    const { map } = this;
    const rasters = Object.entries(RASTERS).map(([name, label]) => [label, this.rasters[name]]);
    const layers = { Hotspots: this.hotspots, "Active fronts": this.fronts, Perimeters: this.perimeters, ...Object.fromEntries(rasters), Towns: this.towns };
    if (this.site.regions.length) layers.Regions = this.regions;
    if (this.backdrop) layers["Background map"] = this.backdrop;
    L.control.layers(null, layers).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    const control = (position, element) => Object.assign(L.control({ position }), { onAdd: () => element }).addTo(map);
    const all = el("a", { href: "#", role: "button", title: "The whole area", "aria-label": "The whole area", click: (event) => { L.DomEvent.stop(event); this.showAll(); } }, "⌂");
    control("topleft", el("div", { class: "leaflet-bar" }, all));
    control("bottomright", (this.position = el("div", { class: "position" })));
  }

  get view() {
    const { lat, lng } = this.map.getCenter();
    return [lat.toFixed(4), lng.toFixed(4), this.map.getZoom()];
  }

  setView([latitude, longitude, zoom]) { this.map.setView([latitude, this.unwrap(longitude)], zoom, { animate: false }); }

  showAll() { this.map.fitBounds(this.bounds, { animate: false }); }

  // Resolves once the tiles are in. The old ones stay until then, so that playing does not flicker.
  showDay({ date, revision, simulated }, wanted) {
    if (simulated !== this.simulated) { // a simulated world has lakes of its own
      for (const layer of [this.water, this.backdrop].filter(Boolean)) layer[simulated ? "remove" : "addTo"](this.map);
      this.simulated = simulated;
    }
    this.map.getContainer().parentNode.classList.toggle("no-image", !wanted.image);
    const bounds = this.bounds.getEast() <= 180 ? this.bounds : undefined;
    return Promise.all(Object.entries(this.rasters).map(([name, group]) => new Promise((done) => {
      const earlier = group.getLayers();
      const replace = () => { earlier.forEach((old) => group.removeLayer(old)); done(); };
      if (!wanted[name]) return replace();
      const layer = new Tiles(`xyz/${date}/${name}/{z}/{x}/{y}.png?revision=${revision}`, { pane: name, bounds });
      layer.once("load", replace).once("remove", done);
      setTimeout(done, PATIENCE_MS);
      group.addLayer(layer);
      if (!this.map.hasLayer(group) || !layer.isLoading()) replace();
    })));
  }

  points(coordinates) {
    return typeof coordinates[0] === "number" ? [coordinates[1], this.unwrap(coordinates[0])] : coordinates.map((part) => this.points(part));
  }

  showFires(fires, fronts, chosenId) {
    const shape = (fire) => (fire.points ??= this.points(fire.geometry.coordinates));
    this.perimeters.clearLayers();
    const lines = new Map(fronts.map(({ properties, geometry }) => [properties.id, geometry.coordinates]));
    this.drawn = fires.map((fire) => {
      const [chosen, faint] = [fire.id === chosenId, fire.status === "out" || !isCredible(fire)];
      const outline = L.polygon(shape(fire), {
        renderer: this.pens.areas, interactive: false, color: chosen ? CHOSEN : faint ? GREY : INK,
        weight: chosen ? 3 : 1.2, fillColor: "#824628", fillOpacity: faint ? 0.12 : 0.3,
      }).addTo(this.perimeters);
      return { fire, outline, chosen, front: lines.get(fire.id) };
    });
    this.markFires();
  }

  // Zoomed out, most fires are specks, which get a ring. A front would only hide their hotspots.
  markFires() {
    const { map } = this;
    this.marks.clearLayers();
    this.fronts.clearLayers();
    const across = ({ outline }) => {
      const bounds = outline.getBounds();
      return bounds.isValid() ? map.project(bounds.getNorthEast()).distanceTo(map.project(bounds.getSouthWest())) : NaN;
    };
    const lines = this.drawn.filter((drawn) => drawn.front && across(drawn) > 5 * RING).flatMap(({ front }) => this.points(front));
    for (const [color, weight] of [["white", 4.5], ["#8f0030", 2.5]]) {
      L.polyline(lines, { renderer: this.pens.marks, interactive: false, color, weight }).addTo(this.fronts);
    }
    this.rings = this.drawn.filter((drawn) => (drawn.chosen || isActive(drawn.fire)) && across(drawn) < 2.5 * RING);
    for (const { fire, outline, chosen } of [...this.rings].reverse()) {
      const style = isCredible(fire) ? { color: RED, weight: 2.5 } : { color: GREY, weight: 1.5, dashArray: "3 3" };
      const options = { renderer: this.pens.marks, interactive: false, radius: RING, fill: false, ...style };
      const casing = isCredible(fire) ? [{ ...options, color: "white", weight: 4.5, opacity: 0.8 }] : [];
      for (const pen of [...casing, chosen ? { ...options, color: CHOSEN, weight: 3 } : options]) {
        L.circleMarker(outline.getBounds().getCenter(), pen).addTo(this.marks);
      }
    }
  }

  ringAt(latlng) {
    const apart = ({ outline }) => this.map.project(outline.getBounds().getCenter()).distanceTo(this.map.project(latlng));
    return this.rings.filter((ring) => apart(ring) < RING + 4).sort((a, b) => apart(a) - apart(b))[0]?.fire;
  }

  fireAt(latlng) {
    const size = (bounds) => bounds.getNorth() - bounds.getSouth();
    const around = this.drawn.map(({ fire, outline }) => ({ fire, bounds: outline.getBounds() }))
      .filter(({ bounds }) => bounds.isValid() && bounds.contains(latlng)).sort((a, b) => size(a.bounds) - size(b.bounds));
    return around.find(({ fire }) => encloses(fire.points, latlng))?.fire;
  }

  clicked({ latlng, originalEvent }) {
    this.position.textContent = place(latlng.lat, latlng.wrap().lng);
    const spot = this.hotspots.at(latlng, originalEvent.pointerType === "touch" ? 12 : 5);
    const fire = this.ringAt(latlng) ?? this.fireAt(latlng);
    if (!spot) return fire && this.onFire(fire.id);
    const open = () => { this.map.closePopup(); this.onFire(fire.id, { zoom: Boolean(this.ringAt(latlng)) }); };
    const link = fire && el("button", { class: "link", click: open }, `Fire: ${title(fire)}`);
    const at = [spot.day.latitude[spot.index], this.unwrap(spot.day.longitude[spot.index])];
    this.map.openPopup(el("div", {}, el("h3", {}, "Hotspot"), describeHotspot(spot), link), at);
  }

  hovered({ latlng }) {
    const fire = this.ringAt(latlng) ?? this.fireAt(latlng);
    this.position.textContent = [fire && title(fire), place(latlng.lat, latlng.wrap().lng)].filter(Boolean).join(" · ");
    this.map.getContainer().style.cursor = fire ? "pointer" : "";
  }

  boundsOf(fire) { return L.polygon(this.points(fire.geometry.coordinates)).getBounds(); }

  zoomTo(fire) {
    const maxZoom = Math.min(12, Math.round(11.5 - Math.log2(this.site.pixel_km) / 2));
    this.map.fitBounds(this.boundsOf(fire).pad(0.2), { maxZoom, animate: false });
  }
}

// By the even-odd rule, over the rings of a polygon or of several.
function encloses(shape, { lat, lng }) {
  if (typeof shape[0]?.[0] !== "number") return shape.filter((part) => encloses(part, { lat, lng })).length % 2 === 1;
  return shape.slice(1).filter(([y, x], index) => {
    const [v, u] = shape[index];
    return (y > lat) !== (v > lat) && lng < x + ((lat - y) / (v - y)) * (u - x);
  }).length % 2 === 1;
}
