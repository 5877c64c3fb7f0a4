// The map is in the station's own grid: x is the column, and y is minus the row.
import { el, place } from "./dom.js";

const LAYERS = { image: "Image", sky: "Cloud and gaps", scars: "Scars", hotspots: "Hotspots" };
const at = ([column, row]) => [-row, column];
const Tiles = L.TileLayer.extend({
  getTileUrl({ x, y, z }) { return L.Util.template(this._url, { x, y, level: Math.abs(z) }); },
});

export class StationMap {
  constructor(site, view, { onFire, onMove }) {
    const bounds = L.latLngBounds(at([0, 0]), at([site.width, site.height]));
    this.site = site;
    this.onFire = onFire;
    this.map = L.map("map", {
      crs: L.CRS.Simple, minZoom: -site.levels - 2, maxZoom: 6, zoomSnap: 0.25,
      attributionControl: false, fadeAnimation: false, maxBounds: bounds.pad(0.6),
    });
    if (view) this.map.setView(at(view), view[2]);
    else this.map.fitBounds(bounds);
    this.map.createPane("hotspots");
    this.tileOptions = { bounds, minZoom: -20, maxZoom: 6, minNativeZoom: -site.levels, maxNativeZoom: 0 };
    this.groups = Object.fromEntries(Object.keys(LAYERS).map((name) => [name, L.layerGroup().addTo(this.map)]));
    const borders = site.borders.map((border) => border.map(at));
    const regions = L.polyline(borders, { color: "#111", weight: 1.5, interactive: false }).addTo(this.map);
    this.fires = L.layerGroup().addTo(this.map);
    const named = Object.entries(LAYERS).map(([name, title]) => [title, this.groups[name]]);
    L.control.layers(null, { ...Object.fromEntries(named), Fires: this.fires, Regions: regions }).addTo(this.map);
    this.addScale();
    this.addPosition();
    this.map.on("moveend", onMove);
  }

  addScale() {
    const metres = this.site.pixel_km * 1000;
    this.map.distance = (a, b) => L.CRS.Simple.distance(a, b) * metres;
    L.control.scale({ imperial: false }).addTo(this.map);
  }

  addPosition() {
    const box = el("div", { class: "position" });
    Object.assign(L.control({ position: "bottomright" }), { onAdd: () => box }).addTo(this.map);
    this.map.on("mousemove click", ({ latlng }) => { box.textContent = this.placeAt(latlng.lng, -latlng.lat); });
  }

  placeAt(column, row) {
    const last = this.site.lattice[0].length - 1;
    const [u, v] = [[column, this.site.width], [row, this.site.height]]
      .map(([position, size]) => ((position - 0.5) / (size - 1)) * last);
    if (!(u >= 0 && v >= 0 && u < last && v < last)) return "";
    const [i, j] = [Math.floor(u), Math.floor(v)];
    const [longitude, latitude] = this.site.lattice.map((nodes) => {
      const corners = [nodes[j][i], nodes[j][i + 1], nodes[j + 1][i], nodes[j + 1][i + 1]];
      if (corners.includes(null) || Math.max(...corners) - Math.min(...corners) > 90) return NaN;
      const [top, bottom] = [0, 2].map((k) => corners[k] + (u - i) * (corners[k + 1] - corners[k]));
      return top + (v - j) * (bottom - top);
    });
    return Number.isNaN(longitude + latitude) ? "" : place(latitude, longitude);
  }

  get view() {
    const centre = this.map.getCenter();
    return [centre.lng.toFixed(1), (-centre.lat).toFixed(1), this.map.getZoom()];
  }

  setView(view) { this.map.setView(at(view), view[2], { animate: false }); }

  // Resolves once the tiles are in. The old ones stay until then, so that playing does not flicker.
  showDay({ date, revision }) {
    return Promise.all(Object.entries(this.groups).map(([name, group], index) => new Promise((done) => {
      const url = `tiles/${date}/${name}/{level}/{x}/{y}.png?revision=${revision}`;
      const layer = new Tiles(url, { ...this.tileOptions, zIndex: index + 1, pane: name === "hotspots" ? name : "tilePane" });
      const earlier = group.getLayers();
      const replace = () => { earlier.forEach((old) => group.removeLayer(old)); done(); };
      layer.once("load", replace).once("remove", done);
      group.addLayer(layer);
      if (!this.map.hasLayer(group) || !layer.isLoading()) replace();
    })));
  }

  showFires(fires, chosenId) {
    this.fires.clearLayers();
    for (const fire of fires) {
      const active = ["new", "growing"].includes(fire.status);
      const outline = L.polygon(fire.outline.map((part) => part.map((ring) => ring.map(at))), {
        color: fire.id === chosenId ? "#00e5ff" : "white", fillOpacity: 0, className: "fire",
        opacity: fire.status === "out" && fire.id !== chosenId ? 0.3 : 1,
        weight: fire.id === chosenId ? 3 : active ? 1.5 : 0.8,
      });
      const ring = { radius: 11, color: "#ff3b30", weight: 3, fillOpacity: 0 };
      const marks = fire.status === "new" ? [outline, L.circleMarker(outline.getBounds().getCenter(), ring)] : [outline];
      for (const mark of marks) {
        mark.bindTooltip(el("span", {}, `${fire.id}, ${fire.status}`)).on("click", () => this.onFire(fire.id));
        this.fires.addLayer(mark);
      }
    }
  }

  zoomTo(fire) {
    this.map.fitBounds(L.latLngBounds(fire.outline.flat(2).map(at)).pad(1), { maxZoom: 3.5, animate: false });
  }
}
