import { el, place, utc } from "./dom.js";
import { Sheet, mercatorX, mercatorY } from "./sheet.js";

// Oldest first, as they are drawn. They differ in lightness too, for colour-blind readers.
export const AGES = [
  { hours: 72, colour: "#fff2a6", label: "1 to 3 days" },
  { hours: 24, colour: "#ffa21f", label: "6 to 24 h" },
  { hours: 6, colour: "#e8200c", label: "under 6 h" },
];
const CELL = 3; // dots
const EQUATOR_KM = 40075;
const CONFIDENCE = { l: "low", n: "nominal", h: "high" };

// A day's answer, with what drawing needs. A hotspot with no time counts as seen when its day began.
export function prepared(day, date, unwrap) {
  const times = day.sightings.map((sighting) => sighting.time ?? Date.parse(date) / 1000);
  return {
    ...day, date, times,
    x: Float64Array.from(day.longitude, (longitude) => mercatorX(unwrap(longitude))),
    y: Float64Array.from(day.latitude, mercatorY),
    side: Float32Array.from(day.side_km, (km, i) => km / (EQUATOR_KM * Math.cos((day.latitude[i] * Math.PI) / 180))),
  };
}

export const Hotspots = Sheet.extend({
  initialize() {
    Sheet.prototype.initialize.call(this, "hotspots");
    this.days = [];
  },

  // `now` is in seconds. What came later is left out.
  show(days, now) {
    Object.assign(this, { days, now });
    this.redraw();
  },

  // Calls visit(day, index, age) for each hotspot that is shown, newest first.
  each(visit) {
    for (const day of [...this.days].reverse()) {
      const ages = day.times.map((time) => time > this.now ? -1 : AGES.findLastIndex(({ hours }) => this.now - time < hours * 3600));
      for (let index = day.x.length - 1; index >= 0; index--) {
        const age = ages[day.sighting[index]];
        if (age >= 0) visit(day, index, age);
      }
    }
  },

  draw(context, { world, left, top, width, height }) {
    // Of the hotspots that fall on the same few dots, only the newest is drawn.
    const columns = Math.ceil(width / CELL);
    const covered = new Uint8Array(columns * Math.ceil(height / CELL));
    const boxes = AGES.map(() => []);
    this.each((day, index, age) => {
      const [x, y] = [day.x[index] * world - left, day.y[index] * world - top];
      if (x < 0 || y < 0 || x >= width || y >= height) return;
      const cell = Math.floor(y / CELL) * columns + Math.floor(x / CELL);
      if (covered[cell]) return;
      covered[cell] = 1;
      const side = Math.max(Math.round(day.side[index] * world), 4);
      boxes[age].push(Math.round(x - side / 2), Math.round(y - side / 2), side);
    });
    boxes.forEach((flat, age) => {
      for (const [colour, rim] of [["#46200f", 1], [AGES[age].colour, 0]]) {
        context.fillStyle = colour;
        for (let i = 0; i < flat.length; i += 3) {
          // Small ones join into a patch; large ones keep their own outlines.
          const [x, y, side] = [flat[i], flat[i + 1], flat[i + 2]];
          if (side < 9) context.fillRect(x - rim, y - rim, side + 2 * rim, side + 2 * rim);
          else if (!rim) {
            context.fillRect(x, y, side, side);
            context.strokeStyle = "#46200faa";
            context.strokeRect(x + 0.5, y + 0.5, side - 1, side - 1);
          }
        }
      }
    });
  },

  // The hotspot that is on top at a place, or else the nearest within reach of a finger.
  at({ lat, lng }, reach) {
    if (!this._map) return null;
    const [world, x, y] = [256 * 2 ** this._map.getZoom(), mercatorX(lng), mercatorY(lat)];
    let best = null;
    this.each((day, index) => {
      const apart = Math.max(Math.abs(day.x[index] - x), Math.abs(day.y[index] - y)) * world;
      const gap = Math.max(apart - Math.max(day.side[index] * world, 4) / 2, 0);
      if (gap < (best?.gap ?? reach)) best = { day, index, gap };
    });
    return best;
  },

  // The times at which hotspots were seen inside these bounds on a day.
  timesIn(day, bounds) {
    const [west, east] = [bounds.getWest(), bounds.getEast()].map(mercatorX);
    const [north, south] = [bounds.getNorth(), bounds.getSouth()].map(mercatorY);
    const inside = day.sighting.filter((_, i) => day.x[i] >= west && day.x[i] <= east && day.y[i] >= north && day.y[i] <= south);
    return [...new Set(inside.map((sighting) => day.times[sighting]))].sort((a, b) => a - b);
  },
});

export function describeHotspot({ day, index }) {
  const { time, satellite, instrument, confidence } = day.sightings[day.sighting[index]];
  const frp = day.frp[index];
  const facts = {
    Seen: time == null ? day.date : utc(new Date(time * 1000).toISOString()),
    Satellite: [satellite, instrument].filter(Boolean).join(" "),
    Power: frp == null ? "" : `${frp.toLocaleString("en", { maximumFractionDigits: frp < 100 ? 1 : 0 })} MW`,
    Confidence: CONFIDENCE[confidence] ?? (/^\d+$/.test(confidence) ? `${confidence}%` : confidence),
    Position: place(day.latitude[index], day.longitude[index], 3),
  };
  return el("dl", { class: "facts" }, Object.entries(facts).flatMap(([name, value]) =>
    [el("dt", {}, name), el("dd", {}, value || "not given")]));
}
