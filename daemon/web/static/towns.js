import { Sheet, mercatorX, mercatorY } from "./sheet.js";

const CITY = 100000;
const DOTS_PER_TOWN = 16000;
const [ROOM_ACROSS, ROOM_DOWN] = [14, 18];

// Towns come largest first, and each is named where no larger one is in the way.
export const Towns = Sheet.extend({
  initialize(towns) {
    Sheet.prototype.initialize.call(this, "towns");
    this.towns = towns.map(([name, longitude, latitude, people]) =>
      ({ name, x: mercatorX(longitude), y: mercatorY(latitude), isCity: people >= CITY }));
  },

  draw(context, { world, left, top, width, height }) {
    const taken = [];
    const isFree = (start, end, y) => !taken.some((other) =>
      Math.abs(other.y - y) < 14 + ROOM_DOWN && start < other.end + ROOM_ACROSS && end > other.start - ROOM_ACROSS);
    Object.assign(context, { textBaseline: "middle", lineJoin: "round", lineWidth: 3, strokeStyle: "#fffd", fillStyle: "#191e24" });
    for (const town of this.towns) {
      const [x, y] = [town.x * world - left, town.y * world - top];
      if (x < 0 || y < 0 || x > width || y > height || !isFree(x - 3, x + 20, y)) continue;
      context.font = `${town.isCity ? "bold 13px" : "12px"} system-ui, Arial, sans-serif`;
      const end = x + 6 + context.measureText(town.name).width;
      if (!isFree(x - 3, end, y)) continue;
      context.beginPath();
      context.arc(x, y, 2.5, 0, 2 * Math.PI);
      context.stroke();
      context.fill();
      context.strokeText(town.name, x + 6, y);
      context.fillText(town.name, x + 6, y);
      if (taken.push({ start: x - 3, end, y }) > (width * height) / DOTS_PER_TOWN) break;
    }
  },
});
