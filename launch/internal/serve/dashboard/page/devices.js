// Doors and lifts: how they look, and their facts and buttons.
import { Labels, faint, paint, segment, setFont, stroke } from './canvas.js';
import { clamp } from './dom.js';
import { fleet, isSelected } from './fleet.js';
import { floor, shown } from './levels.js';
import { colours, stamp } from './looks.js';

const look = (tone, shape, word) => ({ tone, shape, word });

const looks = {
  shut: look('idle', 'block', 'Shut'),
  opening: look('waiting', 'hourglass', 'Opening'),
  open: look('working', 'ring', 'Open'),
  closing: look('idle', 'hourglass', 'Closing'),
  moving: look('driving', 'arrow', 'Moving'),
  unknown: look('idle', 'query', 'Unknown'),
  silent: look('fault', 'query', 'Silent'),
  jammed: look('fault', 'cross', 'Jammed'),
  faulty: look('fault', 'bang', 'Faulty'),
  out_of_service: look('paused', 'minus', 'Out of service'),
};

export const deviceLook = d => looks[d.trouble] || looks[d.state] || looks.unknown;
export const deviceName = d => `${d.kind} ${d.id}`;
const reportOf = (id, kind) => fleet.devices.find(d => d.id === id) || { id, kind, state: 'unknown' };
const middle = ([a, b]) => a.map((x, i) => (x + b[i]) / 2);

// devicePoints lists where the devices are, each as [id, point].
export const devicePoints = () => [...(floor().doors || []).map(door => [door.id, middle(door.line)]), ...cabins().map(({ id, at }) => [id, at])];

const cabins = () => (fleet.site.lifts || []).flatMap(({ id, radius, stops }) => stops.filter(shown).map(at => ({ id, radius, at })));

// How much of each half of a door is drawn. Its shape thus shows its state as its colour does.
const leafShares = { open: 0.2, opening: 0.6, closing: 0.6 };

export function drawDevices(pen, camera) {
  const labels = new Labels(pen);
  setFont(pen, 10, 600);
  for (const door of floor().doors || []) {
    const [report, centre] = [reportOf(door.id, 'door'), middle(door.line)];
    const ends = door.line.map(([x, y]) => [camera.x(x), camera.y(y)]);
    const [x, y] = middle(ends);
    if (!camera.sees(centre, Math.hypot(ends[0][0] - x, ends[0][1] - y))) continue;
    const { tone } = deviceLook(report);
    const [share, width] = [leafShares[report.state] || 1, clamp(0.16 * camera.scale, 2.5, 6)];
    pen.beginPath();
    segment(pen, ...ends[0], ...ends[1]);
    stroke(pen, faint(tone, 0.5), 1, [2, 3]);
    pen.beginPath();
    for (const [postX, postY] of ends) segment(pen, postX, postY, postX + share * (x - postX), postY + share * (y - postY));
    stroke(pen, colours[tone], width);
    nameDevice(labels, report, x, y, width + 4);
  }
  for (const cabin of cabins()) drawCabin(pen, camera, cabin, labels);
}

// drawCabin draws a lift solid while it is on the level in sight, and dashed while it is not.
function drawCabin(pen, camera, { id, radius, at }, labels) {
  const report = reportOf(id, 'lift');
  const here = report.level === floor().id && report.state !== 'moving';
  const { tone, shape } = deviceLook(report);
  const [x, y, half] = [camera.x(at[0]), camera.y(at[1]), Math.max(radius * camera.scale, 11)];
  pen.beginPath();
  pen.roundRect(x - half, y - half, 2 * half, 2 * half, 3);
  paint(pen, faint(tone, here ? 0.2 : 0.05));
  stroke(pen, here || report.trouble ? colours[tone] : colours.edge, here ? 2.5 : 1.5, here ? [] : [4, 4]);
  if (report.trouble) stamp(pen, shape, colours[tone], x, y, 6);
  const elsewhere = report.state === 'moving' ? 'moving' : `at ${report.level}`;
  if (report.trouble || isSelected('device', id)) nameDevice(labels, report, x, y, half + 4);
  else labels.plain(report.level && !here ? `${id} · ${elsewhere}` : id, x, y, half + 2, colours.muted, ['right', 'left']);
}

// nameDevice tags a device that is in trouble or selected.
function nameDevice(labels, report, x, y, gap) {
  if (!report.trouble && !isSelected('device', report.id)) return;
  const { tone, word } = deviceLook(report);
  labels.tag(`${report.id}: ${word}`, x, y, gap, colours['on-colour'], colours[tone], ['right', 'left', 'above', 'below']);
}
