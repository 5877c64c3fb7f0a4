import { el, shortDate, svg, whole } from "./dom.js";

const [WIDTH, HEIGHT, LEFT, BOTTOM, TOP, RIGHT] = [380, 130, 54, 20, 8, 10];

// `points` are [day, value]. A value of null was not observed, and is marked below the axis.
export function chart(title, points, { bars = false, today = null } = {}) {
  const times = points.map(([day]) => Date.parse(day));
  const [first, span] = [times[0], Math.max(times.at(-1) - times[0], 864e5)];
  const most = Math.max(1, ...points.map(([, value]) => value ?? 0));
  const x = (day) => LEFT + 4 + ((Date.parse(day) - first) / span) * (WIDTH - LEFT - RIGHT - 8);
  const y = (value) => HEIGHT - BOTTOM - (value / most) * (HEIGHT - BOTTOM - TOP);
  const line = (x1, y1, x2, y2, stroke, width = 1) =>
    svg("line", { x1, y1, x2, y2, stroke, "stroke-width": width });
  const label = (at, height, anchor, text) => svg("text", { x: at, y: height, "text-anchor": anchor }, text);

  const known = points.filter(([, value]) => value != null);
  const thickness = Math.min(8, Math.max(1, ((WIDTH - LEFT) * 0.8 * 864e5) / span));
  const marks = bars
    ? points.map(([day, value]) => value == null
      ? line(x(day), y(0), x(day), y(0) + 5, "#59636e", thickness)
      : line(x(day), y(0), x(day), y(value), "#d55e00", thickness))
    : [
      svg("polyline", {
        points: known.map(([day, value]) => `${x(day)},${y(value)}`).join(" "),
        fill: "none", stroke: "#0072b2", "stroke-width": 2,
      }),
      ...(known.length > 30 ? [] : known).map(([day, value]) =>
        svg("circle", { cx: x(day), cy: y(value), r: 2.5, fill: "#0072b2" })),
    ];
  const [start, end] = [points[0][0], points.at(-1)[0]];
  return el("div", {}, el("h3", {}, title), svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${title}: at most ${whole(most)}` },
    [0, most].flatMap((value) => [
      line(LEFT, y(value), WIDTH - RIGHT, y(value), "#d9dde2"),
      label(LEFT - 5, y(value) + 4, "end", whole(value)),
    ]),
    marks,
    today && line(x(today), TOP, x(today), y(0), "#191e24"),
    label(LEFT, HEIGHT - 3, "start", shortDate(start)),
    end === start ? null : label(WIDTH - RIGHT, HEIGHT - 3, "end", shortDate(end)),
  ));
}
