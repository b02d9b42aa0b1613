// All that the live page and the report share: the parts, the selection, and the loop that draws.
import { Detail } from './detail.js';
import { $ } from './dom.js';
import { showBatteries } from './energy.js';
import { fleet, levelIndex, selection } from './fleet.js';
import { areaLevel, floor, showLevels } from './levels.js';
import { Lists } from './lists.js';
import { followTheme, icon } from './looks.js';
import { SiteMap } from './map.js';
import { middleOf } from './outlines.js';
import { showSummary } from './summary.js';
import { Timeline } from './timeline.js';

const textEvery = 250; // ms; figures that change faster cannot be read

export class Screen {
  // source has advance(ms), which moves the vehicles and says whether any has;
  // alarms(), for the list; and seek(time), if it can.
  constructor(source) {
    Object.assign(this, { source, motion: 0, textDue: 0, textStale: true });
    for (const b of document.querySelectorAll('[data-icon]')) b.prepend(icon(b.dataset.icon));
    const atOnce = () => { this.textDue = 0; this.changed(); };
    const reveal = (what, time) => this.select(what, true, time);
    this.map = new SiteMap(what => this.select(what, false));
    this.timeline = new Timeline((v, time) => reveal({ kind: 'vehicle', id: v.id }, time), atOnce);
    this.lists = new Lists(reveal, atOnce);
    this.detail = new Detail(reveal);
    $('#theme').onclick = followTheme(atOnce);
    addEventListener('keydown', event => event.key === 'Escape' && !this.map.tool && this.select(null));
    requestAnimationFrame(now => this.frame(now));
  }

  changed() {
    this.motion++;
    this.textStale = true;
  }

  select(what, reveal, time) {
    if (time >= 0 && this.source.seek) this.source.seek(time);
    fleet.selected = what;
    const [v, t, area] = ['vehicle', 'task', 'area'].map(selection);
    const point = (v && v.pose) || (t && t.task.at) || (area && middleOf(area));
    if (reveal && point) {
      fleet.level = area ? areaLevel(area) : levelIndex(point);
      if (this.map.camera.site !== floor()) this.map.camera.fit(floor());
      this.map.camera.reveal(point.slice(0, 2));
    }
    if (v) this.timeline.reveal(v);
    this.textDue = 0;
    this.changed();
  }

  frame(now) {
    requestAnimationFrame(next => this.frame(next));
    if (this.source.advance(now)) this.changed();
    this.map.draw(this.motion);
    if (!this.textStale || now < this.textDue) return;
    [this.textStale, this.textDue] = [false, now + textEvery];
    showSummary(word => this.lists.toggleVehicles(word));
    showLevels(() => { this.textDue = 0; this.changed(); });
    showBatteries(what => this.select(what, true));
    this.detail.show();
    this.lists.show(this.source.alarms());
    this.timeline.draw();
  }
}
