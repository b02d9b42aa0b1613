// Batteries and chargers: their panel, their facts, and the places to rest at on the map.
import { faint, paint, stroke } from './canvas.js';
import { $, button, clamp, el, fill, plural, setText } from './dom.js';
import { energyOf, fleet, isSelected } from './fleet.js';
import { bar, colours, icon, stamp } from './looks.js';
import { lasting } from './time.js';

const nearReserve = 0.1; // of a full battery: so close above its reserve, a level counts as low
const listedChargers = 60;

const percent = level => `${Math.round(100 * level)}%`;
const reserveOf = v => (v.spec.battery ? v.spec.battery.reserve : 0);
const isLow = v => v.battery.level < reserveOf(v) + nearReserve;
const toneOf = v => (v.battery.level < reserveOf(v) ? 'fault' : v.battery.charging ? 'working' : isLow(v) ? 'waiting' : 'idle');

// levelText is a vehicle's level as the list shows it.
export const levelText = v => (v.battery ? percent(v.battery.level) : '–');

// levelTag is what a vehicle's name on the map says of its battery: the level, if that is worth a look.
export const levelTag = v => (v.battery && (v.battery.charging || isLow(v)) ? ` ${percent(v.battery.level)}` : '');

// batteryWords is what a vehicle is found by in the list.
export const batteryWords = v => (v.battery && isLow(v) ? 'low' : '');

export function showBatteries(select) {
  const vehicles = fleet.vehicles.filter(v => v.battery && v.status !== 'removed');
  $('#batteries').hidden = !vehicles.length;
  $('#vehicles-card').classList.toggle('with-batteries', vehicles.length > 0);
  if (!vehicles.length) return;
  const lowest = vehicles.reduce((a, b) => (b.battery.level < a.battery.level ? b : a));
  const mean = vehicles.reduce((sum, v) => sum + v.battery.level, 0) / vehicles.length;
  const charging = vehicles.filter(v => v.battery.charging).length;
  setText($('#lowest-level'), percent(lowest.battery.level));
  $('#lowest-level').className = toneOf(lowest) === 'fault' ? 'fault' : isLow(lowest) ? 'waiting' : '';
  setText($('#batteries-note'), `lowest · mean ${percent(mean)} · ${charging} charging`);
  showGauges(vehicles, select);
  showChargers(select);
}

// showGauges has a column for each battery. The columns stay as the levels change, so that a click is never lost.
function showGauges(vehicles, select) {
  const row = $('#gauges');
  row.classList.toggle('crowded', vehicles.length > 60);
  fill(row, vehicles.map(v => v.id), ids => ids.map(id => button('', () => select({ kind: 'vehicle', id }), el('i'), el('u'))));
  vehicles.forEach((v, i) => {
    const gauge = row.children[i];
    gauge.className = toneOf(v) + (isSelected('vehicle', v.id) ? ' selected' : '');
    gauge.title = `${v.id}: ${percent(v.battery.level)}${v.battery.charging ? ', charging' : ''}`;
    gauge.tabIndex = -1; // the list below has the same vehicles
    gauge.firstChild.style.height = percent(v.battery.level);
    gauge.lastChild.style.bottom = percent(reserveOf(v));
  });
}

// standingAt returns the id of the vehicle that charges at a place, or nothing.
function standingAt(id) {
  const place = (fleet.site.places || []).find(p => p.id === id);
  const there = v => v.battery && v.battery.charging && v.pose && Math.hypot(...place.at.map((x, i) => x - v.pose[i])) < v.spec.radius;
  return place && (fleet.vehicles.find(there) || {}).id;
}

// showChargers says whom each charger is for. A report knows only who stood there, and the totals at the run's end.
function showChargers(select) {
  const all = ((fleet.job && fleet.job.chargers) || []).map(c => (fleet.replay ? { ...c, vehicle: standingAt(c.id), queue: [] } : c));
  const listed = all.sort((a, b) => Boolean(b.fault) - Boolean(a.fault)).slice(0, listedChargers);
  const box = $('#chargers');
  fill(box, listed.map(c => [c.id, c.vehicle, c.queue, c.fault]), () => listed.map(c => el('li',
    el('span.badge.' + (c.fault ? 'fault' : c.vehicle ? 'working' : 'idle'), icon(c.fault ? 'alarm' : 'bolt'), el('span', c.id)),
    el('span',
      c.vehicle ? button('link', () => select({ kind: 'vehicle', id: c.vehicle }), c.vehicle) : el('span.quiet', c.fault ? 'Avoided' : 'Free'),
      c.queue && c.queue.length > 0 && el('span.quiet', ` · ${c.queue.length} in line`)),
    el('span.quiet.number'))));
  listed.forEach((c, i) => {
    setText(box.children[i].lastChild, `${plural(c.visits, 'visit')} · ${lasting(c.seconds)}`);
    box.children[i].title = c.fault || (c.queue || []).join(', ');
  });
}

// batteryFacts are a vehicle's, as the selection's card takes them.
export function batteryFacts(v) {
  if (!v.battery) return [];
  const { step, charger = 'a charger', until } = energyOf(v);
  const steps = {
    due: 'Once its work in hand is done',
    queued: `In line for ${charger}`,
    'on its way': `On its way to ${charger}`,
    charging: `At ${charger}` + (until > v.battery.level ? `, up to ${percent(until)}` : ''),
  };
  const level = Math.round(100 * v.battery.level);
  return [
    ['Battery', [level, toneOf(v)], ([, tone]) => [
      el('span.bar', ...bar([[tone, level], ['', 100 - level]])),
      el('span.quiet', `${level}%` + (reserveOf(v) ? `, with a reserve of ${percent(reserveOf(v))}` : '')),
    ]],
    ['Charging', steps[step]],
    ['In the run', v.levels && v.id, () => [levelChart(v), el('span.quiet', `Never below ${percent(Math.min(...v.levels.map(([, x]) => x)))}`)]],
  ];
}

// levelChart draws a battery's level over a whole run, above a line for its reserve.
function levelChart(v) {
  const make = (tag, attributes) => {
    const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  };
  const end = v.levels[v.levels.length - 1][0] || 1;
  const svg = make('svg', { class: 'level-chart', viewBox: '0 0 1 1', preserveAspectRatio: 'none', 'aria-hidden': 'true' });
  svg.append(make('path', { class: 'reserve', d: `M0 ${1 - reserveOf(v)}H1` }),
    make('polyline', { points: v.levels.map(([time, level]) => `${time / end},${1 - level}`).join(' ') }));
  return svg;
}

// restingRadius is half the side of a parking place, in pixels: room for a vehicle of the fleet's mean size.
export const restingRadius = camera => (fleet.vehicles.reduce((sum, v) => sum + v.spec.radius, 0) / (fleet.vehicles.length || 1) + 0.2) * camera.scale;

// drawRestingPlaces marks each parking place and charger on the floor's layer.
export function drawRestingPlaces(pen, camera, places) {
  const resting = places.filter(p => p.parking || p.charger);
  if (!resting.length) return;
  const radius = Math.max(restingRadius(camera), resting.length > 100 ? 3 : 9);
  for (const { at, charger } of resting.filter(p => camera.sees(p.at, radius))) {
    const [x, y, tone] = [camera.x(at[0]), camera.y(at[1]), charger ? 'working' : 'edge'];
    pen.beginPath();
    pen.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, radius / 4);
    paint(pen, colours.floor);
    paint(pen, faint(tone, 0.16));
    stroke(pen, colours[tone], 1.2);
    if (radius >= 6) stamp(pen, charger ? 'bolt' : 'parking', colours[tone], x, y, clamp(0.6 * radius, 4, 14));
  }
}
