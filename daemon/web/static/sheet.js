// A canvas over the map, drawn anew when the map comes to rest. Thousands of marks cost no elements.
const MARGIN = 0.25; // of the map's size, so that a drag does not uncover a blank

// Web Mercator, from 0 to 1 across the world.
export const mercatorX = (longitude) => longitude / 360 + 0.5;
export const mercatorY = (latitude) =>
  0.5 - Math.asinh(Math.tan((Math.max(-89, Math.min(89, latitude)) * Math.PI) / 180)) / (2 * Math.PI);

// A subclass has draw(context, {world, left, top, width, height}). A point is drawn at x * world - left.
export const Sheet = L.Layer.extend({
  initialize(pane) { this.options = { pane }; },

  onAdd() {
    this.canvas = L.DomUtil.create("canvas", "leaflet-zoom-animated sheet", this.getPane());
    this.redraw();
  },

  onRemove() { this.canvas.remove(); },

  getEvents() {
    return {
      moveend: this.redraw,
      zoomanim: ({ center, zoom }) => this.follow(center, zoom),
      zoom: () => this.follow(this._map.getCenter(), this._map.getZoom()),
    };
  },

  follow(centre, zoom) {
    const map = this._map;
    const origin = map.project(centre, zoom).subtract(map.getSize().divideBy(2)).add(map.layerPointToContainerPoint([0, 0]));
    L.DomUtil.setTransform(this.canvas, map.project(this.corner, zoom).subtract(origin), map.getZoomScale(zoom, this.zoom));
  },

  redraw() {
    const map = this._map;
    if (!map) return;
    const size = map.getSize().multiplyBy(1 + 2 * MARGIN).round();
    const start = map.containerPointToLayerPoint(map.getSize().multiplyBy(-MARGIN)).round();
    const { x: left, y: top } = start.add(map.getPixelOrigin());
    const density = Math.min(devicePixelRatio, 2);
    [this.corner, this.zoom] = [map.layerPointToLatLng(start), map.getZoom()];
    L.DomUtil.setTransform(this.canvas, start, 1);
    Object.assign(this.canvas, { width: size.x * density, height: size.y * density });
    Object.assign(this.canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const context = this.canvas.getContext("2d");
    context.scale(density, density);
    this.draw(context, { world: 256 * 2 ** this.zoom, left, top, width: size.x, height: size.y });
  },
});
