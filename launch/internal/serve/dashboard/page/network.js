// The site's zones, lanes and places, which lie on the floor's layer.
import { Labels, disc, faint, paint, setFont, stroke } from './canvas.js';
import { clamp } from './dom.js';
import { restingRadius } from './energy.js';
import { floor } from './levels.js';
import { middleOf, outline } from './outlines.js';
import { colours, stamp } from './looks.js';

const namedAtMost = 60; // with more places in sight, names would hide the lanes
const arrowRoom = 26; // pixels that a stretch of lane needs for an arrow

export function drawNetwork(pen, camera) {
  const { zones = [], lanes = [], places = [] } = floor();
  const labels = new Labels(pen);
  setFont(pen, 10);
  for (const zone of zones) drawZone(pen, camera, zone, labels);
  pen.beginPath();
  for (const { line } of lanes) line.forEach(([x, y], i) => pen[i ? 'lineTo' : 'moveTo'](camera.x(x), camera.y(y)));
  stroke(pen, faint('edge', 0.55), clamp(0.08 * camera.scale, 1, 3));
  for (const lane of lanes) drawDirection(pen, camera, lane);
  for (const { at } of places.filter(p => camera.sees(p.at))) {
    disc(pen, camera.x(at[0]), camera.y(at[1]), clamp(0.12 * camera.scale, 1.5, 3.5));
    paint(pen, colours.edge);
  }
}

// namePlaces writes the names of the places in sight, but for those that are named already.
export function namePlaces(camera, labels, named) {
  const seen = (floor().places || []).filter(p => camera.sees(p.at) && !named.has(p.id));
  if (seen.length > namedAtMost) return;
  for (const { id, at, parking, charger } of seen) {
    const gap = parking || charger ? Math.max(restingRadius(camera), 9) + 1 : 3;
    labels.plain(id, camera.x(at[0]), camera.y(at[1]), gap, colours.edge, ['below', 'right', 'above', 'left']);
  }
}

// drawDirection marks a lane's longest stretch: one arrow for one way, two for both, and a hollow one for a lane that is driven backwards.
function drawDirection(pen, camera, lane) {
  const stretches = lane.line.slice(1).map((to, i) => [lane.line[i], to]);
  const length = ([a, b]) => Math.hypot(b[0] - a[0], b[1] - a[1]);
  const [a, b] = stretches.reduce((best, next) => (length(next) > length(best) ? next : best));
  const pixels = length([a, b]) * camera.scale;
  if (pixels < arrowRoom || !(camera.sees(a, pixels) || camera.sees(b, pixels))) return;
  const angle = Math.atan2(b[1] - a[1], b[0] - a[0]);
  const arrow = (share, turn) => {
    const [x, y] = [0, 1].map(i => a[i] + share * (b[i] - a[i]));
    stamp(pen, lane.reverse ? 'backwards' : 'arrow', colours.edge, camera.x(x), camera.y(y), 4, angle + turn);
  };
  const beside = 6 / pixels; // so that a lane and its opposite do not hide each other's arrows
  arrow(0.5 + beside, 0);
  if (lane.two_way) arrow(0.5 - beside, Math.PI);
}

function drawZone(pen, camera, zone, labels) {
  outline(pen, camera, zone.shape);
  paint(pen, faint('paused', 0.07));
  stroke(pen, faint('paused', 0.55), 1, [5, 4]);
  const [x, y] = middleOf(zone.shape).map((metres, i) => (i ? camera.y(metres) : camera.x(metres)));
  if (zone.direction !== undefined) stamp(pen, 'arrow', faint('paused', 0.7), x, y, 6, zone.direction);
  const rules = [zone.max_speed && `${zone.max_speed} m/s`, zone.capacity && `${zone.capacity} at a time`, zone.vehicles && 'restricted'];
  labels.plain([zone.id, ...rules].filter(Boolean).join(' · '), x, y, 8, colours.paused, ['below', 'above']);
}
