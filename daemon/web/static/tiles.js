// The station's own tiles. It serves only a few requests at once, and goes on with one that the
// browser has given up, so they wait their turn here and are never abandoned.
const AT_ONCE = 4;
const TRIES = 5;
const waiting = [];
let loading = 0;

function next() {
  while (loading < AT_ONCE && waiting.length) {
    const job = waiting.shift();
    if (!job.tile.isConnected) continue; // the map has moved on
    loading++;
    job.tile.onload = job.tile.onerror = ({ type }) => {
      loading--;
      if (type === "load" || ++job.tries === TRIES) job.done(type === "load" ? null : new Error(job.url), job.tile);
      else setTimeout(queue, 500 * job.tries, job);
      next();
    };
    job.tile.src = job.url;
  }
}

function queue(job) {
  waiting.push(job);
  setTimeout(next); // once Leaflet has put the tile on the page
}

export const Tiles = L.GridLayer.extend({
  initialize(template, options) {
    this.template = template;
    L.setOptions(this, options);
  },

  createTile(coords, done) {
    const tile = Object.assign(new Image(), { alt: "" });
    queue({ tile, done, url: L.Util.template(this.template, coords), tries: 0 });
    return tile;
  },
});
