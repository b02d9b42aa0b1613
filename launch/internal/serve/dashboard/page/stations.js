// The map's layer for what changes now and then.
import { Labels, disc, faint, hatch, paint, segment, setFont, stroke } from './canvas.js';
import { clamp } from './dom.js';
import { fleet, isSelected, routeOf, selection, spatial } from './fleet.js';
import { cornersOf, middleOf, outline } from './floor.js';
import { colours, stamp, taskLooks } from './looks.js';

const namedAtMost = 150; // with more stations in sight, names would hide the floor
export const noticeable = 0.3; // s of waiting; every start takes a tick or two
const open = t => t.state !== 'done' && t.state !== 'cancelled';

// pickedUp says that a task's load has left its station.
function pickedUp(t) {
  const v = t.state === 'running' && t.task.to && fleet.byId.get(t.vehicle);
  return Boolean(v && v.pose) && Math.hypot(v.pose[0] - t.task.at[0], v.pose[1] - t.task.at[1]) > v.spec.radius;
}

// drawStations returns where it has put tags, which other layers should not cover.
export function drawStations(pen, camera, layers) {
  if (layers.tracks) drawTracks(pen, camera);
  if (layers.waits) drawWaits(pen, camera);
  const labels = new Labels(pen);
  setFont(pen, 11);
  for (const area of fleet.closed) drawArea(pen, camera, area, labels);

  const seen = [...fleet.tasks.values()].filter(t => t.state !== 'cancelled' && (camera.sees(t.task.at) || (t.task.to && camera.sees(t.task.to))));
  const few = seen.length <= namedAtMost;
  const size = few ? clamp(camera.scale * 0.35, 5, 8) : clamp(camera.scale * 0.45, 1.6, 6);
  const chosen = selection('vehicle');
  const turn = new Map(chosen ? routeOf(chosen).map((stop, i) => [stop.task, i + 1]) : []);
  const weight = t => (isSelected('task', t.task.id) || turn.has(t.task.id) ? 3 : t.state === 'assigned' || t.state === 'pending' ? 1 : 2 * open(t));
  seen.sort((a, b) => weight(a) - weight(b));
  const at = point => [camera.x(point[0]), camera.y(point[1])];
  if (chosen) drawRoute(pen, at, chosen);
  for (const t of seen) {
    pen.globalAlpha = weight(t) === 3 ? 1 : (chosen ? 0.45 : 1) * (open(t) && (few || weight(t) > 1) ? 1 : 0.5);
    drawStation(pen, at, t, weight(t) === 3 ? Math.max(size, 6) : size, weight(t) === 3);
    if (few) labels.reserve(...at(t.task.at), size - 1);
  }
  pen.globalAlpha = 1;
  for (const t of seen.reverse().slice(0, namedAtMost)) {
    const [x, y] = at(t.task.at);
    const name = t.task.id + (spatial() && (camera.scale > 28 || isSelected('task', t.task.id)) ? ` · ${Number(t.task.at[2].toFixed(1))} m` : '');
    const worker = t.state === 'running' && fleet.byId.get(t.vehicle);
    const gap = worker ? Math.max(worker.spec.radius * camera.scale, 8) + 3 : taskLooks[t.state].tone === 'fault' ? 13 : size;
    if (weight(t) === 3) {
      labels.tag(turn.has(t.task.id) ? `${turn.get(t.task.id)}  ${name}` : name, x, y, Math.max(gap, 6) + 5, colours.card, colours.ink);
    } else if (layers.names && few && open(t) && !pickedUp(t)) {
      labels.plain(name, x, y, gap, taskLooks[t.state].tone === 'fault' ? colours.fault : colours.muted);
    }
  }
  return labels.tags;
}

function drawStation(pen, at, t, size, linked) {
  const look = taskLooks[t.state];
  const colour = colours[look.tone];
  const [x, y] = at(t.task.at);
  if (t.task.to && (open(t) || linked)) {
    const end = at(t.task.to);
    if (linked) {
      pen.beginPath();
      segment(pen, x, y, ...end);
      stroke(pen, faint(look.tone, 0.6), 1.2, [1, 4]);
    }
    stamp(pen, 'target', colour, ...end, size);
  }
  if (size < 3.5 && look.tone !== 'fault') { // too small for an outline
    pen.fillStyle = colour;
    const side = open(t) ? 1.3 * size : 1;
    pen.fillRect(x - side / 2, y - side / 2, side, side);
    return;
  }
  if (pickedUp(t)) {
    stamp(pen, 'check', faint('idle', 0.5), x, y, 0.8 * size);
    return;
  }
  if (look.shape === 'station') stamp(pen, 'diamond', colours.floor, x, y, size);
  stamp(pen, look.shape, colour, x, y, look.tone === 'fault' ? Math.max(size, 6) : t.state === 'done' ? 0.8 * size : size);
  if (isSelected('task', t.task.id)) {
    disc(pen, x, y, size + 4);
    stroke(pen, colours.accent, 2);
  }
}

// drawRoute joins a vehicle's stations in their order. It is no path.
function drawRoute(pen, at, v) {
  pen.beginPath();
  for (const t of routeOf(v).map(stop => fleet.tasks.get(stop.task)).filter(Boolean)) {
    pen.lineTo(...at(t.task.at));
    if (t.task.to) pen.lineTo(...at(t.task.to));
  }
  pen.lineTo(...at(v.spec.bay));
  stroke(pen, faint('ink', 0.4), 1.2, [1, 5]);
}

function drawArea(pen, camera, area, labels) {
  outline(pen, camera, area);
  paint(pen, hatch(pen, 'fault', 0.22));
  stroke(pen, colours.fault, isSelected('area', area.id) ? 3 : 1.5);
  const top = Math.max(...cornersOf(area).map(corner => corner[1]));
  labels.tag('Closed: ' + area.id, camera.x(middleOf(area)[0]), camera.y(top) + 8, 0, colours['on-colour'], colours.fault, ['above']);
}

// drawTracks shows all the way that each vehicle has driven in a recorded run.
function drawTracks(pen, camera) {
  const chosen = selection('vehicle');
  for (const v of fleet.vehicles) {
    pen.beginPath();
    for (let i = 0; i < v.track.length; i += 2) pen.lineTo(camera.x(v.track[i]), camera.y(v.track[i + 1]));
    stroke(pen, faint('idle', v === chosen ? 0.9 : chosen ? 0.12 : 0.35), v === chosen ? 1.5 : 1);
  }
}

export function longestWait() {
  let longest = 0;
  for (const w of fleet.waits.values()) longest = Math.max(longest, w.seconds);
  return longest;
}

// drawWaits makes a spot both larger and stronger the longer vehicles waited there.
function drawWaits(pen, camera) {
  const longest = Math.max(longestWait(), 2);
  for (const w of fleet.waits.values()) {
    const share = Math.sqrt(w.seconds / longest);
    const radius = Math.max(1.3 * camera.scale, 11) * (0.45 + 0.75 * share);
    if (w.seconds < noticeable || !camera.sees([w.x, w.y], radius)) continue;
    const [x, y] = [camera.x(w.x), camera.y(w.y)];
    const glow = pen.createRadialGradient(x, y, 0, x, y, radius);
    [[0, 0.9], [0.45, 0.5], [1, 0]].forEach(([stop, opacity]) => glow.addColorStop(stop, faint('heat', opacity * share)));
    disc(pen, x, y, radius);
    paint(pen, glow);
  }
}
