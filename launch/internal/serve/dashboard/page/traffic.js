// The map's layers that are drawn for every frame: regions and paths below the stations, and vehicles above.
import { Labels, disc, faint, paint, segment, setFont, stroke } from './canvas.js';
import { clamp } from './dom.js';
import { levelTag } from './energy.js';
import { carries, fleet, isSelected, lookOf, onFloor, selection, spatial } from './fleet.js';
import { shown } from './levels.js';
import { colours, stamp, vehicleLook } from './looks.js';

const crowd = 60; // with more vehicles in sight, each gets less ink

function survey(camera) {
  const present = fleet.vehicles.filter(v => onFloor(v) && shown(v.pose));
  const seen = present.filter(v => camera.sees(v.pose, 20 + v.spec.radius * camera.scale));
  return { present, seen, few: seen.length <= crowd, chosen: selection('vehicle') };
}

export function drawSpaces(pen, camera, layers) {
  const { present, seen, few, chosen } = survey(camera);
  if (layers.regions) drawRegions(pen, camera, present.filter(v => camera.sees(v.pose, 30 * camera.scale)));
  drawUnlisted(pen, camera);
  if (layers.paths && seen.length <= 3 * crowd) {
    pen.beginPath();
    for (const v of present.length <= crowd ? present : seen) tracePath(pen, camera, v);
    stroke(pen, faint('driving', !few ? 0.2 : chosen ? 0.3 : 0.6), few ? 1.5 : 1);
  }
  if (present.includes(chosen)) {
    pen.beginPath();
    tracePath(pen, camera, chosen);
    stroke(pen, colours.driving, 3);
  }
}

// drawUnlisted marks the space of vehicles that the scenario does not list.
function drawUnlisted(pen, camera) {
  for (const space of fleet.unlisted) {
    pen.beginPath();
    for (const core of (space.cores || []).filter(([corner]) => shown(corner))) {
      pen.moveTo(camera.x(core[0][0]), camera.y(core[0][1]));
      for (const [x, y] of [...core, core[0]]) pen.lineTo(camera.x(x) + 0.01, camera.y(y)); // a line of no length is not drawn
    }
    stroke(pen, faint('fault', 0.5), Math.max(2 * space.radius * camera.scale, 8));
  }
}

export function drawTraffic(pen, camera, layers, taken) {
  const { seen, few, chosen } = survey(camera);
  const legible = clamp(0.7 * camera.scale, 6, 8);
  const size = v => Math.max(v.spec.footprint ? 0 : v.spec.radius * camera.scale, few || v === chosen || lookOf(v).tone === 'fault' ? legible : 4.2);
  for (const v of seen) {
    if (few || v === chosen) drawWait(pen, camera, v, size, v === chosen);
  }
  if (spatial()) seen.sort((a, b) => a.pose[2] - b.pose[2]);
  for (const v of seen) {
    if (v.spec.footprint) drawFootprint(pen, camera, v);
    drawVehicle(pen, camera.x(v.pose[0]), camera.y(v.pose[1]), size(v), v);
  }

  const labels = new Labels(pen, taken);
  setFont(pen, 11, 600);
  const named = seen.filter(v => v !== chosen && ((layers.names && few) || (chosen && chosen.waits_for === v.id))).slice(0, crowd);
  for (const v of named) labels.reserve(camera.x(v.pose[0]), camera.y(v.pose[1]), size(v));
  for (const space of fleet.unlisted.filter(({ cores }) => cores && cores.length && shown(cores[0][0]))) {
    const [x, y] = space.cores[0][0];
    labels.tag(`${space.vehicle} (unlisted)`, camera.x(x), camera.y(y), space.radius * camera.scale + 5, colours['on-colour'], colours.fault,
      ['above', 'below', 'right', 'left']);
  }
  for (const v of seen.includes(chosen) ? [chosen, ...named] : named) {
    const name = v.id + levelTag(v) + (spatial() ? ` ↑ ${v.pose[2].toFixed(1)} m` : '');
    const upwards = v.velocity[1] > 0.1 + 0.5 * Math.abs(v.velocity[0]); // the name should not hide the way ahead
    labels.tag(name, camera.x(v.pose[0]), camera.y(v.pose[1]), size(v) + (v === chosen ? 8 : 5), colours['on-colour'], colours[lookOf(v).tone],
      upwards ? ['below', 'right', 'left', 'above'] : ['above', 'below', 'right', 'left']);
  }
}

// drawRegions strokes all regions of one colour and width at once, so that their parts do not darken each other.
function drawRegions(pen, camera, vehicles) {
  const batches = new Map();
  for (const v of vehicles) {
    if (!v.space || !v.space.region || v.space.radius * camera.scale < 1.5) continue;
    const tone = vehicleLook(v.status).tone;
    const key = tone + v.space.radius;
    if (!batches.has(key)) batches.set(key, { tone, radius: v.space.radius, lines: [] });
    batches.get(key).lines.push(...v.space.region);
  }
  for (const { tone, radius, lines } of batches.values()) {
    pen.beginPath();
    for (const line of lines) {
      pen.moveTo(camera.x(line[0]) + 0.01, camera.y(line[1])); // a line of no length would not show
      for (let i = 0; i < line.length; i += 2) pen.lineTo(camera.x(line[i]), camera.y(line[i + 1]));
    }
    stroke(pen, faint(tone, 0.2), 2 * radius * camera.scale);
  }
}

// tracePath begins at the vehicle, which may be further on than its last region says.
function tracePath(pen, camera, v) {
  const path = v.space && v.space.path;
  if (!path || path.length < 4) return;
  let [next, least] = [2, Infinity];
  for (let i = 2; i < Math.min(path.length, 14); i += 2) {
    const [dx, dy, px, py] = [path[i] - path[i - 2], path[i + 1] - path[i - 1], v.pose[0] - path[i - 2], v.pose[1] - path[i - 1]];
    const along = clamp((px * dx + py * dy) / (dx * dx + dy * dy), 0, 1);
    const off = Math.hypot(px - along * dx, py - along * dy);
    if (off < least - 0.02) [next, least] = [i, off];
  }
  pen.moveTo(camera.x(v.pose[0]), camera.y(v.pose[1]));
  for (let i = next; i < path.length; i += 2) pen.lineTo(camera.x(path[i]), camera.y(path[i + 1]));
}

// drawWait points from a vehicle to the one that it waits for.
function drawWait(pen, camera, v, size, strong) {
  const other = fleet.byId.get(v.waits_for);
  if (!other || !onFloor(other) || !shown(other.pose)) return;
  const angle = Math.atan2(other.pose[1] - v.pose[1], other.pose[0] - v.pose[0]);
  const gap = size(other) + 7;
  const [x, y] = [camera.x(other.pose[0]) - gap * Math.cos(angle), camera.y(other.pose[1]) + gap * Math.sin(angle)];
  pen.beginPath();
  segment(pen, camera.x(v.pose[0]), camera.y(v.pose[1]), x, y);
  stroke(pen, colours.waiting, strong ? 2.5 : 1.5, [4, 5]);
  stamp(pen, 'arrow', colours.waiting, x, y, strong ? 6.5 : 5, angle);
}

// drawFootprint draws the true outline of a vehicle that is no disc.
function drawFootprint(pen, camera, v) {
  const [cos, sin] = [Math.cos(v.pose[3]), Math.sin(v.pose[3])];
  pen.beginPath();
  for (const [x, y] of v.spec.footprint) pen.lineTo(camera.x(v.pose[0] + cos * x - sin * y), camera.y(v.pose[1] + sin * x + cos * y));
  pen.closePath();
  paint(pen, faint(lookOf(v).tone, 0.35));
  stroke(pen, colours[lookOf(v).tone], 1.2);
}

// drawVehicle draws a disc. Its heading is a nose if it drives that way, and else a
// notch in the rim. While it drives, the arrow shows where to.
export function drawVehicle(pen, x, y, radius, v, fromAbove = true) {
  const { tone, shape } = lookOf(v);
  const [vx, vy, vz] = v.velocity;
  const moving = Math.hypot(vx, vy) > 0.02;
  const course = !fromAbove ? Math.atan2(vz, vx) : moving ? Math.atan2(vy, vx) : v.pose[3];
  const angle = shape === 'arrow' ? course : 0;
  if (radius < 6) { // the shape alone
    stamp(pen, shape, colours[tone], x, y, shape === 'ring' ? 0.8 * radius : radius, angle);
    return;
  }
  if (isSelected('vehicle', v.id) || tone === 'fault') {
    disc(pen, x, y, radius + 6);
    stroke(pen, tone === 'fault' ? colours.fault : colours.ink, isSelected('vehicle', v.id) ? 2 : 1.2, v.status === 'silent' ? [3, 4] : []);
  }
  const tip = !fromAbove ? radius : v.spec.drive === 'differential' ? radius + clamp(radius / 2, 5, 9) : 0.76 * radius;
  const half = tip < radius ? 0.2 : Math.acos(radius / tip);
  pen.beginPath();
  pen.arc(x, y, radius, half - v.pose[3], 2 * Math.PI - half - v.pose[3]);
  pen.lineTo(x + tip * Math.cos(v.pose[3]), y - tip * Math.sin(v.pose[3]));
  pen.closePath();
  stroke(pen, colours.floor, 3);
  paint(pen, colours[tone]);
  stamp(pen, shape, colours['on-colour'], x, y, Math.min(0.56 * radius, 14), angle);
  if (v.status === 'working' && v.progress > 0) {
    pen.beginPath();
    pen.arc(x, y, radius + 3, -Math.PI / 2, (2 * v.progress - 0.5) * Math.PI);
    stroke(pen, colours.working, 2);
  } else if (carries(v)) {
    pen.beginPath();
    pen.rect(x + 0.7 * radius - 3, y - 0.7 * radius - 4, 7, 7);
    stroke(pen, colours.floor, 3);
    paint(pen, colours.ink);
  }
}

// drawDraft shows a task or an area that the operator has not sent yet.
export function drawDraft(pen, camera, { points = [], corners }) {
  const pixels = (corners || points).map(p => [camera.x(p[0]), camera.y(p[1])]);
  pen.beginPath();
  if (corners) {
    pen.rect(...pixels[0], pixels[1][0] - pixels[0][0], pixels[1][1] - pixels[0][1]);
    paint(pen, faint('fault', 0.15));
  } else {
    for (const p of pixels) pen.lineTo(...p);
  }
  stroke(pen, corners ? colours.fault : colours.accent, 1.5, [5, 4]);
  pixels.forEach(([x, y], i) => {
    disc(pen, x, y, corners ? 3 : 14);
    paint(pen, corners ? colours.fault : faint('accent', 0.2));
    if (!corners) stamp(pen, i ? 'target' : 'diamond', colours.accent, x, y, 7);
  });
}
