// The page's one copy of the fleet. The live page fills it from the server's
// views and the report from its frames; all the rest only reads it.
import { taskLooks, vehicleLook } from './looks.js';

export const fleet = {
  site: null,
  level: 0, // the index of the one in sight
  job: null,
  time: 0, // on the job clock
  history: 0, // how far the vehicles' spans reach
  vehicles: [],
  byId: new Map(),
  tasks: new Map(),
  expected: new Map(), // by task: when its route says that it starts and finishes
  closed: [],
  devices: [], // the doors and lifts, as the coordinator reports them
  alarms: [],
  unlisted: [], // the space of vehicles that the scenario does not list
  waits: new Map(),
  selected: null, // {kind: 'vehicle' | 'task' | 'area' | 'device', id}
  replay: false,
  // day is null for a simulated run. For a fleet in service it ties the job clock to the time of day: {origin, speed}.
  day: null,
  lastHour: null, // the API's report on it, for a fleet in service
  over: false, // the run has ended, even if its job has not
  // Counters that tell the slow layers when to draw again.
  versions: { site: 0, tasks: 0, waits: 0 },
};

const keptSpans = 200000; // for the whole fleet, as on the server

export function applyView(view) {
  if (view.whole) restart(view.site);
  Object.assign(fleet, { job: view.job, time: view.time, history: view.time, alarms: view.alarms, closed: (view.job && view.job.closed) || [] });
  fleet.unlisted = view.unlisted || [];
  fleet.devices = view.devices || [];
  view.vehicles.forEach((news, i) => {
    const v = fleet.vehicles[i];
    const spans = v.spans;
    Object.assign(v, { task: '', waits_for: '', reason: '', bound_for: '', rests_at: '', battery: null, progress: 0, position: null }, news, { spans });
    for (const span of news.spans || []) spans.push(span);
    const most = Math.max(400, Math.floor(keptSpans / view.vehicles.length));
    if (spans.length > most) spans.splice(0, spans.length - Math.floor(0.75 * most));
  });
  if (view.vehicles.some(v => v.assignment)) {
    fleet.expected.clear();
    for (const v of fleet.vehicles) routeOf(v).forEach(stop => fleet.expected.set(stop.task, stop));
    fleet.versions.tasks++;
  }
  for (const id of view.gone || []) fleet.tasks.delete(id);
  for (const t of view.tasks || []) fleet.tasks.set(t.task.id, t);
  if (view.gone || view.tasks) fleet.versions.tasks++;
  for (const w of view.waits || []) fleet.waits.set(`${w.x} ${w.y} ${w.level}`, w);
  if (view.waits) fleet.versions.waits++;
}

function restart(site) {
  if (JSON.stringify(site) !== JSON.stringify(fleet.site)) {
    fleet.site = site;
    if (!site || !site.levels || !site.levels[fleet.level]) fleet.level = 0;
    fleet.versions.site++;
  }
  fleet.vehicles = ((site && site.vehicles) || []).map(spec => ({ spec, id: spec.id, spans: [], pose: null }));
  fleet.byId = new Map(fleet.vehicles.map(v => [v.id, v]));
  for (const list of [fleet.tasks, fleet.expected, fleet.waits]) list.clear();
  fleet.versions.tasks++;
  fleet.versions.waits++;
}

export const spatial = () => Boolean(fleet.site) && fleet.site.dimensions === 3;
export const serviceOf = v => (v.assignment ? v.assignment.service : 'in service');
export const loadOf = v => (v.assignment && v.assignment.load) || '';
export const energyOf = v => (v.assignment && v.assignment.energy) || {};
export const isPaused = v => Boolean(v.assignment && v.assignment.paused);
export const isSelected = (kind, id) => Boolean(fleet.selected) && fleet.selected.kind === kind && fleet.selected.id === id;
export const onFloor = v => Boolean(v.pose) && v.status !== 'removed';
export const levelGap = 1000; // in z, from one level of a building to the next
export const levelIndex = point => (fleet.site.levels ? Math.round((point[2] || 0) / levelGap) : 0);
const levelPrefix = point => (fleet.site.levels && fleet.site.levels[levelIndex(point)] ? `${fleet.site.levels[levelIndex(point)].id}: ` : '');
export const coordinates = point => levelPrefix(point) + point.slice(0, spatial() ? 3 : 2).map(x => x.toFixed(1)).join(', ');
export const isOpen = t => t.state !== 'done' && t.state !== 'cancelled' && t.state !== 'failed';
export const isLate = t => Boolean(t.late || t.expected_late);

// stopsOf returns a task as the list of its stops, each with at, at_place, work and load.
export function stopsOf(task) {
  const { at, at_place: place, work, to, size = 1 } = task;
  if (task.stops) return task.stops;
  const first = { at, at_place: place, work };
  return to ? [{ ...first, load: size }, { at: to, at_place: task.to_place, work: task.unload, load: -size }] : [first];
}

// stopsLeft leaves out those that are made.
export const stopsLeft = t => stopsOf(t.task).slice((t.stops || []).length);
export const stationName = stop => stop.at_place || coordinates(stop.at);

// routeOf leaves out what has ended: a large fleet's routes are sent less often than its tasks' states.
export function routeOf(v) {
  const ended = t => t && !isOpen(t);
  return ((v.assignment && v.assignment.route) || []).filter(stop => !ended(fleet.tasks.get(stop.task)));
}

// selection returns the selected vehicle, task, area or device, if it is of that kind and still there.
export function selection(kind) {
  if (!fleet.selected || fleet.selected.kind !== kind) return undefined;
  const id = fleet.selected.id;
  if (kind === 'device') return fleet.devices.find(d => d.id === id);
  return kind === 'area' ? fleet.closed.find(a => a.id === id) : (kind === 'task' ? fleet.tasks : fleet.byId).get(id);
}

// lookOf is a vehicle's look, with what operators have said of it.
export function lookOf(v) {
  const look = vehicleLook(v.status);
  if (v.status === 'idle' && v.battery && v.battery.charging) return { ...look, shape: 'bolt', word: 'Charging' };
  return v.status === 'idle' && serviceOf(v) === 'out of service' ? { ...look, shape: 'minus', word: 'Out of service' } : look;
}

// taskLook is a task's look, with what an operator should notice first.
export function taskLook(t) {
  const look = taskLooks[t.state];
  if (t.awaits_confirmation) return { tone: 'paused', shape: 'query', word: 'To confirm' };
  if (look.tone === 'fault' || t.state === 'cancelled' || !isLate(t)) return look;
  return { ...look, tone: 'waiting', word: t.state === 'done' ? 'Done late' : t.late ? 'Late' : 'At risk' };
}

// carries tells a load from work, which goes on also while a vehicle is paused.
export const carries = v => v.status !== 'working' && fleet.tasks.has(v.task) && stopsOf(fleet.tasks.get(v.task).task).some(stop => stop.load);

// errand says in a few words what a vehicle is about.
export function errand(v) {
  // A route can be seconds older than the path that the vehicle is on.
  const next = v.bound_for ? { task: v.bound_for } : routeOf(v)[0];
  if (v.waits_for) return 'for ' + v.waits_for;
  if (v.task) return carries(v) ? 'carries ' + v.task : v.task;
  const [stop] = next && fleet.tasks.has(next.task) ? stopsLeft(fleet.tasks.get(next.task)) : [];
  if (next) return 'to ' + ((stop && stop.at_place) || next.task);
  if (energyOf(v).step === 'queued') return 'in line for ' + (energyOf(v).charger || 'a charger');
  if (v.status === 'driving') return 'to ' + (v.rests_at || 'rest');
  return v.rests_at && v.status === 'idle' ? 'at ' + v.rests_at : '';
}

// timesOf returns when a task started and finished or, failing that, is expected to.
export function timesOf(t) {
  const expected = fleet.expected.get(t.task.id);
  if (t.state === 'done') return { start: t.start || 0, finish: t.finish || 0, real: true };
  if (!expected || !(expected.finish > 0)) return null;
  return { start: t.state === 'running' ? t.start || 0 : expected.start, finish: expected.finish, real: false };
}

// spanAt returns the index of the span that holds a time, or -1.
export function spanAt(spans, time, key = 'start') {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spans[middle][key] <= time) low = middle + 1; else high = middle;
  }
  return low - 1;
}

// between returns a pose [x, y, z, heading] part of the way from one to another.
export function between(from, to, share) {
  if (levelIndex(from) !== levelIndex(to)) return share < 1 ? from : to; // it rides
  const turn = Math.atan2(Math.sin(to[3] - from[3]), Math.cos(to[3] - from[3]));
  return [0, 1, 2].map(i => from[i] + share * (to[i] - from[i])).concat(from[3] + share * turn);
}
