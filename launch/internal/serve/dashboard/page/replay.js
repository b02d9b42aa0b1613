// The report: it sets the fleet to any moment of a recorded run.
import { $, clamp, clock, setText } from './dom.js';
import { applyView, between, fleet, levelIndex, routeOf, spanAt } from './fleet.js';
import { icon } from './looks.js';
import { Screen } from './screen.js';

const report = JSON.parse($('#report').textContent);
const frames = report.frames;
const end = frames[frames.length - 1].time;
const outcomes = report.tasks || [];
const began = t => t.state === 'done' || t.start > 0;
let playingAt = 0; // the time of the last frame drawn while playing, in ms; 0 while paused

fleet.replay = fleet.over = true;
applyView(report);
frames.forEach((frame, k) => {
  frame.devices = frame.devices || (k ? frames[k - 1].devices : []);
  if (k && frame.spaces) frame.spaces = frame.spaces.map((space, i) => space || frames[k - 1].spaces[i]);
});
fleet.vehicles.forEach((v, i) => {
  v.track = [];
  if (v.battery) v.levels = frames.filter(({ levels }) => levels && levels[i] >= 0).map(({ time, levels }) => [time, levels[i] / 100]);
  if (v.levels && !v.levels.length) v.levels = null;
  for (const { poses } of frames) {
    const [point, last = []] = [poses.slice(4 * i, 4 * i + 3).map(x => x / 100), v.track[v.track.length - 1]];
    if (point.some((x, axis) => x !== last[axis])) v.track.push(point);
  }
});
const stops = new Map(fleet.vehicles.map(v => [v.id, []]));
fleet.expected.clear();
for (const t of outcomes.filter(o => o.state === 'done').sort((a, b) => a.finish - b.finish)) {
  const stop = { task: t.task.id, start: t.start || 0, finish: t.finish || 0 };
  fleet.expected.set(stop.task, stop);
  if (stops.has(t.vehicle)) stops.get(t.vehicle).push(stop);
}
for (const v of fleet.vehicles) stops.get(v.id).push(...routeOf(v).map(stop => ({ ...stop, finish: Math.max(stop.finish, end + 1) }))); // of a run cut short
const troubleSince = new Map(report.log.filter(a => a.task).map(a => [a.task, a.since]));

const screen = new Screen({ advance, seek, alarms: () => report.log });

// stateAt works a task's state out from how it ended.
function stateAt(t, time) {
  const settled = t.state === 'done' ? t.finish || 0 : troubleSince.has(t.task.id) ? troubleSince.get(t.task.id) : t.finish || end;
  if (time >= Math.min(settled, end)) return t.state;
  if (began(t) && time >= (t.start || 0)) return 'running';
  return t.vehicle && time >= (t.task.release || 0) ? 'assigned' : 'pending';
}

function seek(wanted) {
  const time = fleet.time = clamp(wanted, 0, end);
  const k = Math.max(spanAt(frames, time, 'time'), 0);
  const [frame, next] = [frames[k], frames[k + 1] || frames[k]];
  const gap = next.time - frame.time || Infinity;
  fleet.vehicles.forEach((v, i) => {
    const [from, to] = [frame, next].map(f => f.poses.slice(4 * i, 4 * i + 4).map(x => x / 100));
    const s = spanAt(v.spans, time);
    const span = v.spans[s] || { status: 'idle' };
    Object.assign(v, {
      pose: between(from, to, clamp((time - frame.time) / gap, 0, 1)),
      velocity: [0, 1, 2].map(axis => (levelIndex(from) === levelIndex(to) ? (to[axis] - from[axis]) / gap : 0)),
      status: span.status,
      task: span.task,
      waits_for: span.waits_for,
      age: 0,
      rests_at: '',
      battery: frame.levels && frame.levels[i] >= 0 ? { level: frame.levels[i] / 100, charging: (frame.charging || []).includes(i) } : null,
      progress: v.spans[s + 1] ? (time - span.start) / (v.spans[s + 1].start - span.start) : 0,
      space: frame.spaces && frame.spaces[i],
      assignment: { service: 'in service', route: stops.get(v.id).filter(stop => stop.finish > time) },
    });
  });
  for (const t of outcomes) {
    const state = stateAt(t, time);
    if (fleet.tasks.get(t.task.id).state === state) continue;
    fleet.tasks.set(t.task.id, { ...t, state, reason: state === t.state ? t.reason : '' });
    fleet.versions.tasks++;
  }
  fleet.closed = frame.closed || [];
  fleet.devices = frame.devices;
  fleet.alarms = report.log.filter(a => a.since <= time && time <= a.until);
  $('#slider').value = time;
  setText($('#position'), `${clock(time)} / ${clock(end)}`);
  screen.changed();
}

function advance(now) {
  if (!playingAt) return false;
  seek(fleet.time + clamp(now - playingAt, 0, 500) / 1000 * Number($('#speed').value));
  playingAt = now;
  if (fleet.time >= end) play(false);
  return true;
}

function play(on) {
  if (on && fleet.time >= end) seek(0);
  playingAt = on ? performance.now() : 0;
  $('#play').replaceChildren(icon(on ? 'pause' : 'play'), on ? 'Pause' : 'Play');
}

if (!frames[0].spaces) { // a large fleet's are not recorded
  for (const name of ['regions', 'paths']) {
    const box = $(`#layers [name=${name}]`);
    [box.checked, box.parentElement.hidden] = [false, true];
  }
  $('#layers [name=tracks]').checked = false;
}
$('#slider').max = end;
$('#slider').oninput = event => seek(event.target.valueAsNumber);
$('#play').onclick = () => play(!playingAt);
seek(end);
