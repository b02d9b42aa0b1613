// The map's lowest layer: what never moves.
import { Labels, faint, paint, roundStep, segment, setFont, stroke } from './canvas.js';
import { drawRestingPlaces } from './energy.js';
import { fleet, spatial } from './fleet.js';
import { floor } from './levels.js';
import { colours, stamp } from './looks.js';
import { drawNetwork } from './network.js';
import { cornersOf, middleOf, outline } from './outlines.js';

export function drawFloor(pen, camera) {
  const site = floor();
  const box = [camera.x(site.min[0]), camera.y(site.max[1]), ...[0, 1].map(i => (site.max[i] - site.min[i]) * camera.scale)];
  pen.save();
  pen.beginPath();
  pen.rect(...box);
  paint(pen, site.grid && site.grid.yaw ? colours.solid : colours.floor);
  pen.clip();
  if (site.grid) onGrid(pen, camera, site.grid, colours.floor);
  pen.beginPath();
  marks(camera, x => segment(pen, x, 0, x, camera.height), y => segment(pen, 0, y, camera.width, y));
  stroke(pen, colours.rule, 1);
  if (site.grid) onGrid(pen, camera, site.grid);
  drawObstacles(pen, camera, site.obstacles || []);
  pen.restore();
  pen.beginPath();
  pen.rect(...box);
  if (!site.lanes_only) stroke(pen, colours.edge, 1);
  drawNetwork(pen, camera);
  drawRestingPlaces(pen, camera, site.places || []);
  for (const v of site.vehicles || []) drawBay(pen, camera, v);
  drawRulers(pen, camera, box);
}

// marks calls back with the pixel and the value of each round coordinate in sight.
function marks(camera, atX, atY) {
  const { min, max } = floor();
  const step = roundStep(60 / camera.scale);
  const [left, bottom] = camera.point([0, camera.height]);
  const [right, top] = camera.point([camera.width, 0]);
  const each = (low, high, visit) => {
    for (let k = Math.ceil(low / step); k * step <= high; k++) visit(Number((k * step).toFixed(3)));
  };
  each(Math.max(left, min[0]), Math.min(right, max[0]), x => atX(Math.round(camera.x(x)) + 0.5, x));
  each(Math.max(bottom, min[1]), Math.min(top, max[1]), y => atY(Math.round(camera.y(y)) + 0.5, y));
}

function drawRulers(pen, camera, [left, top, , height]) {
  setFont(pen, 10, 400);
  pen.fillStyle = colours.muted;
  let unit = ' m';
  marks(camera, (x, value) => {
    pen.textAlign = 'center';
    pen.fillText(value + unit, x, Math.min(top + height + 12, camera.height - 9));
    unit = '';
  }, (y, value) => {
    pen.textAlign = left > 30 ? 'right' : 'left';
    pen.fillText(value, left > 30 ? left - 6 : 5, y);
  });
}

function drawBay(pen, camera, v) {
  const radius = (v.radius + 0.2) * camera.scale;
  const [x, y] = [camera.x(v.bay[0]), camera.y(v.bay[1])];
  if (v.shares_parking || !camera.sees(v.bay, radius)) return;
  pen.beginPath();
  pen.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, radius / 5);
  paint(pen, faint('edge', radius < 4 ? 0.5 : 0.14));
  if (radius < 4) return;
  if (radius < 7) {
    stamp(pen, 'bay', colours.edge, x, y, radius);
  } else {
    stroke(pen, colours.edge, 1.2, [radius / 4, radius / 4]);
  }
}

// heightsOf returns the lowest and the highest point of a shape in space.
export function heightsOf(shape) {
  if (shape.polygon) return [fleet.site.min[2], fleet.site.max[2]];
  const [low, , high] = cornersOf(shape);
  return [low[2], high[2]];
}

function drawObstacles(pen, camera, obstacles) {
  if (!spatial()) { // all edges first, so that obstacles that touch look like one
    for (const finish of [() => stroke(pen, colours.edge, 2), () => paint(pen, colours.solid)]) {
      for (const o of obstacles) {
        outline(pen, camera, o);
        finish();
      }
    }
    return;
  }
  const upwards = [...obstacles].sort((a, b) => heightsOf(a)[1] - heightsOf(b)[1]);
  for (const o of upwards) {
    const raised = heightsOf(o)[0] > fleet.site.min[2];
    outline(pen, camera, o);
    paint(pen, faint('solid', raised ? 0.5 : 1));
    stroke(pen, colours.edge, 1, raised ? [4, 4] : []);
  }
  if (camera.scale < 16) return; // the side view has the heights too
  setFont(pen, 10, 400);
  const labels = new Labels(pen);
  for (const o of upwards.slice(-200).reverse()) {
    const [x, y] = o.box ? [o.box[0][0], o.box[1][1]] : middleOf(o);
    const text = heightsOf(o).map(z => Number(z.toFixed(1))).join('–') + ' m';
    if (o.box) labels.plain(text, camera.x(x), camera.y(y) + 9, 0, colours.muted, ['right']);
    else labels.plain(text, camera.x(x), camera.y(y), 4, colours.muted, ['below', 'above']);
  }
}

// onGrid draws an occupancy map in its place or, given a colour, just its extent.
function onGrid(pen, camera, grid, colour) {
  const cell = grid.cell * camera.scale;
  pen.save();
  pen.translate(camera.x(grid.origin[0]), camera.y(grid.origin[1]));
  pen.rotate(-grid.yaw);
  pen.scale(cell, -cell);
  if (colour) {
    pen.fillStyle = colour;
    pen.fillRect(0, 0, grid.width, grid.height);
  } else {
    pen.imageSmoothingEnabled = cell * devicePixelRatio < 2;
    pen.imageSmoothingQuality = 'high';
    pen.drawImage(bitmapOf(grid), 0, 0);
  }
  pen.restore();
}

let cached = {};

function bitmapOf(grid) {
  if (cached.grid === grid && cached.colour === colours.solid) return cached.canvas;
  const { width, height } = grid;
  const bits = atob(grid.blocked);
  const blocked = i => i < 0 || i >= width * height || (bits.charCodeAt(i >> 3) >> (i & 7)) & 1;
  const rgba = hex => [1, 3, 5].map(i => parseInt(hex.slice(i, i + 2), 16)).concat(255);
  // A scanned map reads better with its walls' faces marked; a coarse cell is all face.
  const [inside, face] = [rgba(colours.solid), rgba(grid.cell < 0.25 ? colours.edge : colours.solid)];
  const image = new ImageData(width, height);
  for (let i = 0; i < width * height; i++) {
    if (blocked(i)) image.data.set(blocked(i - 1) && blocked(i + 1) && blocked(i - width) && blocked(i + width) ? inside : face, 4 * i);
  }
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d').putImageData(image, 0, 0);
  cached = { grid, colour: colours.solid, canvas };
  return canvas;
}
