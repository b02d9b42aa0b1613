// The map's layer for what changes now and then.
import { Labels, disc, faint, hatch, paint, setFont, stroke } from './canvas.js';
import { clamp } from './dom.js';
import { fleet, isLate, isSelected, levelIndex, routeOf, selection, spatial, stopsLeft, stopsOf } from './fleet.js';
import { shown, shownAreas } from './levels.js';
import { colours, stamp, taskLooks } from './looks.js';
import { namePlaces } from './network.js';
import { cornersOf, middleOf, outline } from './outlines.js';

const namedAtMost = 150; // with more stations in sight, names would hide the floor
export const noticeable = 0.3; // s of waiting; every start takes a tick or two
const open = t => t.state !== 'done' && t.state !== 'cancelled';

// pickedUp says that a task's load has left its station.
function pickedUp(t) {
  const v = t.state === 'running' && stopsOf(t.task).length > 1 && fleet.byId.get(t.vehicle);
  return Boolean(v && v.pose) && (levelIndex(v.pose) !== levelIndex(t.task.at) || Math.hypot(v.pose[0] - t.task.at[0], v.pose[1] - t.task.at[1]) > v.spec.radius);
}

// drawStations returns where it has put tags, which other layers should not cover.
export function drawStations(pen, camera, layers) {
  if (layers.tracks) drawTracks(pen, camera);
  if (layers.waits) drawWaits(pen, camera);
  const labels = new Labels(pen);
  setFont(pen, 11);
  for (const area of shownAreas()) drawArea(pen, camera, area, labels);

  // A plant ends tasks all day, and their marks would bury the open ones.
  const drawn = t => open(t) || (t.state === 'done' && !fleet.day) || isSelected('task', t.task.id);
  const seen = [...fleet.tasks.values()].filter(t => drawn(t) && stopsOf(t.task).some(stop => camera.sees(stop.at)));
  const few = new Set(seen.map(t => String(t.task.at))).size <= namedAtMost;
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
    if (few && shown(t.task.at)) labels.reserve(...at(t.task.at), size - 1);
  }
  pen.globalAlpha = 1;
  const named = new Set();
  for (const tasks of byStation(seen.reverse().filter(t => shown(t.task.at) && (weight(t) === 3 || (open(t) && !pickedUp(t))))).slice(0, namedAtMost)) {
    const [t] = tasks; // the one that matters most there
    const [x, y] = at(t.task.at);
    const worker = t.state === 'running' && fleet.byId.get(t.vehicle);
    const troubled = tasks.some(other => taskLooks[other.state].tone === 'fault');
    const gap = worker ? Math.max(worker.spec.radius * camera.scale, 8) + 3 : troubled ? 13 : size;
    const height = spatial() && (camera.scale > 28 || isSelected('task', t.task.id)) ? ` · ${Number(t.task.at[2].toFixed(1))} m` : '';
    if (weight(t) === 3) {
      const turns = tasks.map(other => turn.get(other.task.id)).filter(Boolean).sort((a, b) => a - b);
      const name = turns.length > 1 ? stationLabel(tasks) : t.task.id;
      labels.tag(`${turns.slice(0, 4).join(', ')}  ${name}${height}`.trim(), x, y, Math.max(gap, 6) + 5, colours.card, colours.ink);
    } else if (layers.names && few) {
      labels.plain(stationLabel(tasks) + height, x, y, gap, troubled ? colours.fault : tasks.some(isLate) ? colours.waiting : colours.muted);
    }
    named.add(t.task.at_place);
  }
  if (layers.names) namePlaces(camera, labels, named);
  return labels.tags;
}

// byStation groups tasks by their first station, so that each station gets one label.
function byStation(tasks) {
  const groups = new Map();
  for (const t of tasks) {
    const key = String(t.task.at);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(t);
  }
  return [...groups.values()];
}

function stationLabel(tasks) {
  const { id, at_place: place } = tasks[0].task;
  if (place) return `${place} · ${tasks.length}`;
  return tasks.length > 1 ? `${id} +${tasks.length - 1}` : id;
}

function drawStation(pen, at, t, size, linked) {
  const look = taskLooks[t.state];
  const colour = colours[look.tone];
  const [x, y] = at(t.task.at);
  const further = open(t) || linked ? stopsOf(t.task).slice(1).filter(stop => shown(stop.at)).map(stop => at(stop.at)) : [];
  if (linked && shown(t.task.at)) {
    pen.beginPath();
    for (const point of [[x, y], ...further]) pen.lineTo(...point);
    stroke(pen, faint(look.tone, 0.6), 1.2, [1, 4]);
  }
  for (const point of further) stamp(pen, 'target', colour, ...point, size);
  if (!shown(t.task.at)) return;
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
  const stops = routeOf(v).map(stop => fleet.tasks.get(stop.task)).filter(Boolean).flatMap(stopsLeft);
  traceOnLevel(pen, at, [...stops.map(stop => stop.at), v.spec.bay]);
  stroke(pen, faint('ink', 0.4), 1.2, [1, 5]);
}

// traceOnLevel joins points in their order, as far as they are on the level in sight.
function traceOnLevel(pen, at, points) {
  points.forEach((point, i) => shown(point) && pen[i && shown(points[i - 1]) ? 'lineTo' : 'moveTo'](...at(point)));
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
    traceOnLevel(pen, ([x, y]) => [camera.x(x), camera.y(y)], v.track);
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
    if (w.seconds < noticeable || (w.level || 0) !== fleet.level || !camera.sees([w.x, w.y], radius)) continue;
    const [x, y] = [camera.x(w.x), camera.y(w.y)];
    const glow = pen.createRadialGradient(x, y, 0, x, y, radius);
    [[0, 0.9], [0.45, 0.5], [1, 0]].forEach(([stop, opacity]) => glow.addColorStop(stop, faint('heat', opacity * share)));
    disc(pen, x, y, radius);
    paint(pen, glow);
  }
}
