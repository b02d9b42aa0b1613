// A site in space, seen from the south. It lines up with the map above it.
import { faint, paint, roundStep, segment, setFont, stroke } from './canvas.js';
import { fleet, onFloor } from './fleet.js';
import { heightsOf } from './floor.js';
import { colours, stamp, taskLooks } from './looks.js';
import { cornersOf } from './outlines.js';
import { drawVehicle } from './traffic.js';

export function drawElevation(pen, camera, height) {
  const { min, max, obstacles } = fleet.site;
  const pad = 10;
  const scale = (height - 2 * pad) / Math.max(max[2] - min[2], 0.01);
  const y = z => height - pad - (Math.min(Math.max(z, min[2]), max[2]) - min[2]) * scale;
  const [left, right] = [camera.x(min[0]), camera.x(max[0])];
  pen.beginPath();
  pen.rect(left, pad, right - left, height - 2 * pad);
  paint(pen, colours.floor);
  stroke(pen, colours.edge, 1);

  setFont(pen, 10, 400);
  pen.fillStyle = colours.muted;
  pen.textAlign = 'right';
  pen.beginPath();
  const step = roundStep(22 / scale);
  for (let k = Math.ceil(min[2] / step); k * step < max[2]; k++) {
    if (k * step > min[2]) segment(pen, left + 1, y(k * step), right - 1, y(k * step));
    pen.fillText(Number((k * step).toFixed(2)) + ' m', Math.max(left - 6, 30), y(k * step));
  }
  stroke(pen, colours.rule, 1);

  for (const o of obstacles || []) {
    const xs = cornersOf(o).map(p => camera.x(p[0]));
    const [from, to, [low, high]] = [Math.min(...xs), Math.max(...xs), heightsOf(o).map(y)];
    pen.beginPath();
    if (o.circle) pen.ellipse((from + to) / 2, (low + high) / 2, (to - from) / 2, (low - high) / 2, 0, 0, 2 * Math.PI);
    else pen.rect(from, high, to - from, low - high);
    paint(pen, faint('solid', 0.7));
    stroke(pen, faint('edge', 0.7), 1);
  }
  for (const { task, state } of fleet.tasks.values()) {
    if (state !== 'cancelled') stamp(pen, taskLooks[state].shape, colours[taskLooks[state].tone], camera.x(task.at[0]), y(task.at[2]), 4);
  }
  for (const v of fleet.vehicles.filter(onFloor)) drawVehicle(pen, camera.x(v.pose[0]), y(v.pose[2]), 6.5, v, false);
  pen.textAlign = 'left';
  pen.fillStyle = colours.muted;
  pen.fillText('Seen from the south', Math.max(left, 36) + 6, pad + 10);
}
