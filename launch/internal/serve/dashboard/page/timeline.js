// One row for each vehicle: what it did, what it is expected to do, and under
// that when the first plan had it work. Only the rows in sight are drawn.
import { begin, faint, hatch, paint, segment, setFont, shorten, stroke } from './canvas.js';
import { $, clamp, duration, tip } from './dom.js';
import { fleet, isSelected, lookOf, routeOf, spanAt } from './fleet.js';
import { colours, stamp, swatch, vehicleLook } from './looks.js';
import { firstTick, when } from './time.js';

const [head, row, gutter, rightPad] = [24, 26, 104, 18]; // pixels
const steps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400];

export class Timeline {
  // choose is called with a vehicle and a time when a row is clicked.
  constructor(choose, changed) {
    this.canvas = $('#timeline canvas');
    this.scroller = $('#timeline .scroller');
    this.scroller.onscroll = $('#window').onchange = changed;
    $('#fold').onclick = () => $('#fold').setAttribute('aria-expanded', !$('#timeline-card').classList.toggle('folded'));
    new ResizeObserver(changed).observe(this.canvas);
    this.scroller.onpointermove = event => tip(this.describe(this.under(event)), event);
    this.scroller.onpointerleave = () => tip();
    this.scroller.onclick = event => {
      const { v, time } = this.under(event);
      if (v) choose(v, time);
    };
    $('#timeline-legend').append(swatch('thin.driving', 'Driving'), swatch('working', 'Working'), swatch('waiting', 'Waiting'),
      swatch('fault', 'Stopped'), fleet.replay ? '' : swatch('hollow.working', 'Expected'), swatch('plan.ink', 'Work in the first plan'));
  }

  reveal(v) {
    const top = fleet.vehicles.indexOf(v) * row;
    this.scroller.scrollTop = clamp(this.scroller.scrollTop, top + row - this.scroller.clientHeight, top);
  }

  x(time) { return gutter + clamp((time - this.from) / (this.to - this.from), -0.01, 1.01) * this.width; }

  under(event) {
    const box = this.scroller.getBoundingClientRect();
    const x = event.clientX - box.left - gutter;
    return {
      v: fleet.vehicles[Math.floor((event.clientY - box.top + this.scroller.scrollTop) / row)],
      time: x < 0 ? NaN : this.from + (x / this.width) * (this.to - this.from),
    };
  }

  describe({ v, time }) {
    if (!v || Number.isNaN(time)) return v && v.id;
    const range = (from, to) => `${when(from)} to ${when(to)} (${duration(to - from)})`;
    const planned = id => {
      const t = fleet.tasks.get(id);
      return t && t.planned_vehicle ? `\nFirst plan: ${t.planned_vehicle}, ${when(t.planned_start || 0)} to ${when(t.planned_finish || 0)}` : '';
    };
    if (time > fleet.history) {
      const stop = routeOf(v).find(s => s.start <= time && time <= s.finish);
      return stop && `${stop.task}\nExpected ${range(stop.start, stop.finish)}${planned(stop.task)}`;
    }
    const i = spanAt(v.spans, time);
    const span = v.spans[i];
    if (!span) return '';
    const what = span.waits_for ? ' for ' + span.waits_for : span.task ? (span.status === 'working' ? ' on ' : ' with ') + span.task : '';
    return `${v.id}: ${vehicleLook(span.status).word.toLowerCase()}${what}\n${range(span.start, endOf(v, i))}${planned(span.task)}`;
  }

  setRange() {
    const job = fleet.job;
    const end = job.status === 'running' || fleet.day ? Math.max(job.expected_end, fleet.history) : job.makespan || fleet.history;
    const length = Number($('#window').value);
    const first = fleet.vehicles.reduce((least, v) => (v.spans.length ? Math.min(least, v.spans[0].start) : least), fleet.history);
    this.from = length ? Math.max(0, fleet.time - 0.6 * length) : first < 0.1 * end || first >= end ? 0 : first;
    const last = Math.max(end, job.planned_makespan, this.from + 10);
    const grain = 10 ** Math.floor(Math.log10(last - this.from)) / 10; // keeps the scale from creeping
    this.to = length ? this.from + length : Math.ceil(last / grain + 0.5) * grain;
    return end;
  }

  draw() {
    const rows = fleet.vehicles.length;
    this.scroller.firstElementChild.style.height = rows * row + 'px';
    $('#timeline').style.setProperty('--wanted', head + rows * row + 4 + 'px');
    const pen = begin(this.canvas);
    if (!fleet.job) return;
    const height = this.canvas.clientHeight;
    this.width = Math.max(this.canvas.clientWidth - gutter - rightPad, 1);
    const end = this.setRange();
    const scrolled = this.scroller.scrollTop;
    const first = Math.floor(scrolled / row);
    const shown = fleet.vehicles.slice(first, first + Math.ceil(height / row) + 1);
    const top = i => head + (first + i) * row - scrolled;
    const within = (left, draw) => {
      pen.save();
      pen.beginPath();
      pen.rect(left, head, gutter + this.width + (left ? -left : rightPad), height);
      pen.clip();
      shown.forEach((v, i) => draw(v, top(i)));
      pen.restore();
    };
    this.drawAxis(pen, height, end);
    within(0, (v, y) => drawName(pen, v, y, this.canvas.clientWidth));
    const plans = this.firstPlans();
    within(gutter, (v, y) => this.drawRow(pen, v, y, plans.get(v.id) || []));
    const running = fleet.job.status === 'running';
    const cursor = running || fleet.replay || fleet.day;
    const endWord = fleet.day ? 'all done' : running ? 'ends' : 'ended';
    if (!cursor || this.x(end) - this.x(fleet.time) > 84) this.drawMark(pen, height, end, 'muted', [3, 4], `${endWord} ${when(end)}`);
    if (cursor) this.drawMark(pen, height, fleet.time, 'ink', [], when(fleet.time));
  }

  firstPlans() {
    if (this.plansOf !== fleet.versions.tasks) {
      [this.plansOf, this.plans] = [fleet.versions.tasks, new Map(fleet.vehicles.map(v => [v.id, []]))];
      for (const t of fleet.tasks.values()) {
        if (this.plans.has(t.planned_vehicle)) this.plans.get(t.planned_vehicle).push(t);
      }
    }
    return this.plans;
  }

  drawAxis(pen, height, end) {
    const speed = fleet.day ? fleet.day.speed : 1;
    const least = (this.to - this.from) * 70 / this.width / speed;
    const round = steps.find(s => s >= least) || Math.ceil(least / 86400) * 86400;
    const step = round * speed;
    setFont(pen, 10, 400);
    pen.fillStyle = colours.muted;
    pen.textAlign = 'center';
    pen.beginPath();
    for (let t = firstTick(this.from, step); t <= this.to; t += step) {
      const x = Math.round(this.x(t)) + 0.5;
      if (Math.abs(x - this.x(end)) > (fleet.day ? 76 : 64) && Math.abs(x - this.x(fleet.time)) > (fleet.day ? 56 : 34)) pen.fillText(when(t, round < 60), x, 13);
      segment(pen, x, head - 2, x, height);
    }
    stroke(pen, colours.line, 1);
    pen.textAlign = 'left';
  }

  drawMark(pen, height, time, colour, dashes, text) {
    if (time < this.from || time > this.to) return;
    const x = Math.round(this.x(time)) + 0.5;
    pen.beginPath();
    segment(pen, x, head - 4, x, height);
    stroke(pen, colours[colour], 1, dashes);
    setFont(pen, 10, 600);
    const width = pen.measureText(text).width + 12;
    const left = Math.min(x - width / 2, gutter + this.width + rightPad - width - 4);
    pen.beginPath();
    pen.roundRect(left, 4, width, 17, 4);
    paint(pen, dashes.length ? colours.line : colours.ink);
    pen.fillStyle = dashes.length ? colours.ink : colours.card;
    pen.fillText(text, left + 6, 13);
  }

  drawRow(pen, v, top, planned) {
    const middle = top + 11;
    setFont(pen, 10);
    const block = (from, to, height, colour, radius = 0) => {
      pen.beginPath();
      pen.roundRect(this.x(from), middle - height / 2, Math.max(this.x(to) - this.x(from), 0.7), height, radius);
      paint(pen, colour);
    };
    const caption = (text, from, to, colour) => {
      const left = Math.max(this.x(from), gutter);
      const room = this.x(to) - left - 6;
      const short = room > 12 ? shorten(pen, text, room) : '';
      pen.fillStyle = colour;
      if (short === text || short.length > 4) pen.fillText(short, left + 3, middle + 0.5);
    };
    for (let i = Math.max(spanAt(v.spans, this.from), 0); i < v.spans.length && v.spans[i].start < this.to; i++) {
      const { start, status, task } = v.spans[i];
      const [end, { tone, word }] = [endOf(v, i), vehicleLook(status)];
      if (tone === 'idle') block(start, end, 1, faint('idle', 0.5));
      else if (tone === 'driving') block(start, end, task ? 8 : 4, colours.driving);
      else if (tone === 'waiting') block(start, end, 12, hatch(pen, 'waiting', 1));
      else {
        block(start, end, 16, colours[tone], 3);
        caption(tone === 'working' ? task || '' : word, start, end, colours['on-colour']);
      }
    }
    for (const stop of fleet.replay ? [] : routeOf(v)) {
      const start = Math.max(stop.start, fleet.history);
      if (stop.finish <= start || start > this.to) continue;
      block(start, stop.finish, 15, faint('working', 0.12), 3);
      stroke(pen, faint('working', 0.7), 1);
      if (stop.task !== v.task || v.status !== 'working' || this.x(start) - this.x(stop.start) < 50) caption(stop.task, start, stop.finish, colours.ink);
    }
    pen.fillStyle = faint('ink', 0.55);
    for (const t of planned) {
      const left = this.x(t.planned_start || 0);
      pen.fillRect(left, top + 21, Math.max(this.x(t.planned_finish || 0) - left, 1), 2);
    }
  }
}

const endOf = (v, i) => (i + 1 < v.spans.length ? v.spans[i + 1].start : fleet.history);

function drawName(pen, v, top, width) {
  if (isSelected('vehicle', v.id)) {
    pen.fillStyle = faint('accent', 0.12);
    pen.fillRect(0, top, width, row - 1);
  }
  const look = lookOf(v);
  stamp(pen, look.shape, colours[look.tone], 18, top + 11, 5);
  setFont(pen, 12);
  pen.fillStyle = colours.ink;
  pen.fillText(shorten(pen, v.id, gutter - 36), 30, top + 11.5);
}
