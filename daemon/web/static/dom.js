// Everything is built from elements and text nodes, so a user's text can never become markup.

export const $ = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child != null));
  return element;
}

export const el = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const whole = (value) => (value == null ? "n/a" : Math.round(value).toLocaleString("en"));

export const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

export const utc = (time) => (time ? `${time.slice(0, 10)} ${time.slice(11, 16)} UTC` : "never");

export const shortDate = (day, parts = { day: "numeric", month: "short" }) =>
  new Date(day).toLocaleDateString("en-GB", { ...parts, timeZone: "UTC" });

// A time, or a date alone.
export const moment = (time) => shortDate(time) + (time.includes("T") ? ` ${time.slice(11, 16)} UTC` : "");

export const place = (latitude, longitude, digits = 2) =>
  `${Math.abs(latitude).toFixed(digits)}°${latitude < 0 ? "S" : "N"} ` +
  `${Math.abs(longitude).toFixed(digits)}°${longitude < 0 ? "W" : "E"}`;

export function duration(seconds) {
  if (seconds == null) return "n/a";
  if (seconds < 5400) return `${Math.max(Math.round(seconds / 60), 0)} min`;
  return seconds < 172800 ? `${Math.round(seconds / 3600)} h` : `${whole(seconds / 86400)} days`;
}

// Each column is {title, cell(row), number?, head?, sort?}.
export function table(columns, rows) {
  const kind = (column) => (column.number ? "number" : null);
  const heads = columns.map((column) =>
    el("th", { scope: "col", class: kind(column), "aria-sort": column.sort }, column.head ?? column.title));
  const body = rows.map((row) =>
    el("tr", {}, columns.map((column) => el("td", { class: kind(column) }, column.cell(row)))));
  return el("table", {}, el("thead", {}, el("tr", {}, heads)), el("tbody", {}, body));
}
