// The part of the site that the map shows, and the gestures that move it.
import { clamp } from './dom.js';
import { shown } from './levels.js';

const margin = { left: 34, right: 50, top: 14, bottom: 26 }; // pixels; the rulers and the zoom buttons need room
const slop = 6; // pixels that a pointer may slip during a click

export class Camera {
  // hands gets click(point), hover(point, event), leave(), and sweep(from, to, done) while sweeping is set.
  constructor(element, hands) {
    Object.assign(this, { element, hands, scale: 1, left: 0, top: 0, version: 0, whole: true, sweeping: false, pointers: new Map() });
    new ResizeObserver(() => this.resize()).observe(element);
    this.resize();
    const on = (type, handle) => element.addEventListener(type, event => handle.call(this, event), { passive: false });
    on('pointerdown', this.press);
    on('pointermove', this.move);
    on('pointerup', this.release);
    on('pointercancel', event => this.pointers.delete(event.pointerId));
    on('pointerleave', () => hands.leave());
    on('wheel', this.wheel);
    on('keydown', this.key);
  }

  x(metres) { return (metres - this.left) * this.scale; }
  y(metres) { return (this.top - metres) * this.scale; }
  point([x, y]) { return [this.left + x / this.scale, this.top - y / this.scale]; }
  sees(point, pixels = 20) {
    const [x, y] = [this.x(point[0]), this.y(point[1])];
    return shown(point) && x > -pixels && y > -pixels && x < this.width + pixels && y < this.height + pixels;
  }

  resize() {
    [this.width, this.height] = [this.element.clientWidth, this.element.clientHeight];
    this.version++;
    if (this.whole && this.site) this.fit(this.site);
  }

  fit(site) {
    const [w, h] = [0, 1].map(i => Math.max(site.max[i] - site.min[i], 0.01));
    const room = [this.width - margin.left - margin.right, this.height - margin.top - margin.bottom].map(side => Math.max(side, 20));
    this.scale = this.fitted = Math.min(room[0] / w, room[1] / h);
    this.left = site.min[0] - (margin.left + (room[0] - w * this.scale) / 2) / this.scale;
    this.top = site.max[1] + (margin.top + (room[1] - h * this.scale) / 2) / this.scale;
    Object.assign(this, { site, whole: true, version: this.version + 1 });
  }

  // pan moves the picture by pixels, but never the whole site out of sight.
  pan(dx, dy) {
    if (!this.site) return;
    const [w, h] = [this.width / this.scale, this.height / this.scale];
    this.left = clamp(this.left - dx / this.scale, this.site.min[0] - 0.9 * w, this.site.max[0] - 0.1 * w);
    this.top = clamp(this.top + dy / this.scale, this.site.min[1] + 0.1 * h, this.site.max[1] + 0.9 * h);
    this.whole = false;
    this.version++;
  }

  zoom(factor, about = [this.width / 2, this.height / 2]) {
    if (!this.site) return;
    const [x, y] = this.point(about);
    this.scale = clamp(this.scale * factor, this.fitted / 2, Math.max(300, 4 * this.fitted));
    this.pan(about[0] - this.x(x), about[1] - this.y(y));
  }

  // reveal brings a point into sight, near enough to tell vehicles apart.
  reveal(point) {
    const legible = 14; // pixels a metre
    const far = this.scale < legible / 3;
    if (far) this.zoom(legible / this.scale);
    if (!far && this.sees(point, -10)) return;
    const middle = [this.width, this.height].map((side, i) => { // with as little void in sight as can be
      const half = Math.min((side / 2 - 40) / this.scale, (this.site.max[i] - this.site.min[i]) / 2);
      return clamp(point[i], this.site.min[i] + half, this.site.max[i] - half);
    });
    this.pan(this.width / 2 - this.x(middle[0]), this.height / 2 - this.y(middle[1]));
  }

  pixel(event) {
    const box = this.element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  press(event) {
    if (event.button !== 0) return;
    this.element.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, this.pixel(event));
    this.pressed = this.pixel(event);
    this.dragged = this.pointers.size > 1;
  }

  move(event) {
    const [now, before] = [this.pixel(event), this.pointers.get(event.pointerId)];
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    if (!before) return this.hands.hover(this.point(now), event);
    this.dragged = this.dragged || apart(now, this.pressed) > slop;
    if (!this.dragged) return undefined;
    this.hands.leave();
    this.pointers.set(event.pointerId, now);
    const other = [...this.pointers.values()].find(p => p !== now);
    if (other) {
      this.pressed = [NaN, NaN]; // a pinch is no sweep
      return this.zoom(Math.max(apart(now, other), 1) / Math.max(apart(before, other), 1), other);
    }
    if (this.sweeps()) return this.hands.sweep(this.point(this.pressed), this.point(now), false);
    return this.pan(now[0] - before[0], now[1] - before[1]);
  }

  sweeps() { return this.sweeping && !Number.isNaN(this.pressed[0]); }

  release(event) {
    if (!this.pointers.delete(event.pointerId) || this.pointers.size > 0) return;
    const at = this.point(this.pixel(event));
    if (!this.dragged) this.hands.click(at);
    else if (this.sweeps()) this.hands.sweep(this.point(this.pressed), at, true);
  }

  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 5 : 1); // with ctrl: a trackpad's pinch
    this.zoom(Math.exp(-clamp(pixels, -300, 300) / 500), this.pixel(event));
  }

  key(event) {
    const step = 60;
    const act = {
      ArrowLeft: () => this.pan(step, 0),
      ArrowRight: () => this.pan(-step, 0),
      ArrowUp: () => this.pan(0, step),
      ArrowDown: () => this.pan(0, -step),
      '+': () => this.zoom(1.4),
      '=': () => this.zoom(1.4),
      '-': () => this.zoom(1 / 1.4),
      0: () => this.fit(this.site),
    }[event.key];
    if (!act || !this.site || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  }
}
