// What all the canvases share.
import { colours } from './looks.js';

// begin clears a canvas, and returns a context that draws in CSS pixels.
export function begin(canvas) {
  const ratio = devicePixelRatio;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map(side => Math.round(side * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext('2d');
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width / ratio, height / ratio);
  pen.lineCap = pen.lineJoin = 'round';
  pen.textBaseline = 'middle';
  pen.textAlign = 'left';
  return pen;
}

export function setFont(pen, size, weight = 500) {
  pen.font = `${weight} ${size}px ${colours.font}`;
}

// faint returns a colour of the theme, partly transparent.
export const faint = (name, opacity) => colours[name] + Math.round(255 * opacity).toString(16).padStart(2, '0');

export function stroke(pen, colour, width, dashes = []) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

export function paint(pen, colour) {
  pen.fillStyle = colour;
  pen.fill();
}

export function disc(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

export function segment(pen, x1, y1, x2, y2) {
  pen.moveTo(x1, y1);
  pen.lineTo(x2, y2);
}

const hatches = new Map();

export function hatch(pen, name, strength) {
  const key = colours[name] + strength;
  if (!hatches.has(key)) {
    const tile = Object.assign(document.createElement('canvas'), { width: 6, height: 6 }).getContext('2d');
    tile.fillStyle = faint(name, 0.25 * strength);
    tile.fillRect(0, 0, 6, 6);
    for (const x of [0, 6, 12]) segment(tile, x + 1, -1, x - 7, 7);
    stroke(tile, faint(name, strength), 2);
    hatches.set(key, pen.createPattern(tile.canvas, 'repeat'));
  }
  return hatches.get(key);
}

// shorten cuts text to a width in pixels.
export function shorten(pen, text, width) {
  if (pen.measureText(text).width <= width) return text;
  const letters = Array.from(text).slice(0, Math.ceil(width / 3));
  while (letters.length && pen.measureText(letters.join('') + '…').width > width) letters.pop();
  return letters.length ? letters.join('') + '…' : '';
}

// roundStep returns the least of 1, 2, 5, 10, 20… that is not below a value.
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find(k => k * power >= least) * power;
}

// Labels writes names beside points, and leaves out those that find no room.
export class Labels {
  // taken lists boxes [left, top, width, height] that another layer has used.
  constructor(pen, taken = []) {
    this.pen = pen;
    this.taken = [...taken];
    this.tags = [];
  }

  reserve(x, y, radius) {
    this.taken.push([x - radius, y - radius, 2 * radius, 2 * radius]);
  }

  place(text, x, y, gap, sides) {
    const [w, h] = [this.pen.measureText(text).width + 8, 16];
    const corners = { right: [x + gap, y - h / 2], left: [x - gap - w, y - h / 2], above: [x - w / 2, y - gap - h], below: [x - w / 2, y + gap] };
    const width = this.pen.canvas.width / devicePixelRatio;
    const free = ([l, t]) => l >= 0 && t >= 0 && l + w <= width &&
      !this.taken.some(o => l < o[0] + o[2] && o[0] < l + w && t < o[1] + o[3] && o[1] < t + h);
    const corner = sides.map(side => corners[side]).find(free);
    if (corner) this.taken.push([...corner, w, h]);
    return corner && [...corner, w, h];
  }

  // plain writes text with a halo, and tag writes it on a small plate.
  plain(name, x, y, gap, colour, sides = ['right', 'left', 'above', 'below']) {
    const pen = this.pen;
    const text = shorten(pen, name, 150);
    const box = this.place(text, x, y, gap, sides);
    if (!box) return;
    pen.strokeStyle = faint('floor', 0.85);
    pen.lineWidth = 3;
    pen.strokeText(text, box[0] + 4, box[1] + 8.5);
    pen.fillStyle = colour;
    pen.fillText(text, box[0] + 4, box[1] + 8.5);
  }

  tag(name, x, y, gap, colour, plate, sides = ['right', 'left', 'below', 'above']) {
    const pen = this.pen;
    const text = shorten(pen, name, 190);
    const box = this.place(text, x, y, gap, sides);
    if (!box) return;
    this.tags.push(box);
    pen.beginPath();
    pen.roundRect(...box, 4);
    paint(pen, plate);
    pen.fillStyle = colour;
    pen.fillText(text, box[0] + 4, box[1] + 8.5);
  }
}
