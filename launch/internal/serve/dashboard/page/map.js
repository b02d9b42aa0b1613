// The map: four layers, each drawn only when what it shows has changed.
import { Camera } from './camera.js';
import { begin } from './canvas.js';
import { deviceLook, devicePoints, drawDevices } from './devices.js';
import { $, duration, fill, setText, tip } from './dom.js';
import { drawElevation } from './elevation.js';
import { carries, errand, fleet, lookOf, onFloor, spatial, stopsOf } from './fleet.js';
import { drawFloor } from './floor.js';
import { floor, shown, shownAreas } from './levels.js';
import { badge, colours, swatch, taskLooks } from './looks.js';
import { outline } from './outlines.js';
import { drawStations, longestWait, noticeable } from './stations.js';
import { drawDraft, drawSpaces, drawTraffic } from './traffic.js';

export class SiteMap {
  constructor(select) {
    this.element = $('#map');
    this.tool = null; // takes clicks and sweeps in place of the selection
    this.draft = null;
    this.drawn = {};
    this.camera = new Camera(this.element, {
      click: point => (this.tool ? this.tool.click(point) : select(this.pick(point))),
      sweep: (from, to, done) => this.tool.sweep(from, to, done),
      hover: (point, event) => this.hover(point, event),
      leave: () => { tip(); setText($('#pointer'), ''); },
    });
    $('#zoom-in').onclick = () => this.camera.zoom(1.6);
    $('#zoom-out').onclick = () => this.camera.zoom(1 / 1.6);
    $('#zoom-fit').onclick = () => fleet.site && this.camera.fit(floor());
  }

  use(tool) {
    this.tool = tool;
    this.camera.sweeping = Boolean(tool && tool.sweep);
    this.element.className = tool ? 'aiming' : '';
  }

  // draw takes a number that changes whenever a vehicle has.
  draw(motion) {
    $('#empty').hidden = Boolean(fleet.site);
    $('#elevation').hidden = !spatial();
    if (!fleet.site) return;
    const camera = this.camera;
    if (camera.site !== floor()) camera.fit(floor());
    const layers = Object.fromEntries([...$('#layers').querySelectorAll('input')].map(box => [box.name, box.checked]));
    const view = [camera.version, colours.floor, devicePixelRatio];
    const layer = (name, depends, draw) => {
      const key = JSON.stringify([view, depends]);
      if (this.drawn[name] !== key) draw(begin($('#' + name)));
      this.drawn[name] = key;
    };
    const heat = layers.waits && Math.floor(fleet.versions.waits / 10);
    const loads = fleet.vehicles.some(carries) && Math.floor(performance.now() / 1000); // leave their stations
    layer('floor', fleet.versions.site, pen => drawFloor(pen, camera));
    layer('stations', [fleet.versions.tasks, fleet.closed, fleet.selected, layers, heat, loads], pen => {
      this.tags = drawStations(pen, camera, layers);
      showLegend(layers);
    });
    layer('regions', [motion, fleet.selected, layers], pen => {
      drawSpaces(pen, camera, layers);
      drawDevices(pen, camera);
    });
    layer('traffic', [motion, fleet.selected, layers, this.draft], pen => {
      drawTraffic(pen, camera, layers, this.tags);
      if (this.draft) drawDraft(pen, camera, this.draft);
    });
    if (spatial()) layer('elevation', [motion, fleet.selected], pen => drawElevation(pen, camera, pen.canvas.clientHeight));
  }

  // pick returns what lies at a point: a vehicle before a station, and that before an area.
  pick(point) {
    const camera = this.camera;
    const reach = 14 / camera.scale;
    const away = p => (shown(p) ? Math.hypot(p[0] - point[0], p[1] - point[1]) : Infinity);
    let [found, least] = [null, reach];
    const offer = (kind, id, distance) => { if (distance < least) [found, least] = [{ kind, id }, distance]; };
    for (const v of fleet.vehicles.filter(onFloor)) offer('vehicle', v.id, away(v.pose) - v.spec.radius - reach / 4);
    for (const [id, at] of devicePoints()) if (fleet.devices.some(d => d.id === id)) offer('device', id, away(at));
    for (const { task, state } of fleet.tasks.values()) {
      if (state === 'done' && !fleet.day) offer('task', task.id, away(task.at) + reach / 4);
      if (state !== 'cancelled' && state !== 'done') for (const stop of stopsOf(task)) offer('task', task.id, away(stop.at));
    }
    const pen = $('#traffic').getContext('2d');
    const area = shownAreas().find(a => {
      outline(pen, camera, a);
      return pen.isPointInPath(camera.x(point[0]) * devicePixelRatio, camera.y(point[1]) * devicePixelRatio);
    });
    return found || (area ? { kind: 'area', id: area.id } : null);
  }

  hover(point, event) {
    if (!fleet.site) return;
    setText($('#pointer'), `x ${point[0].toFixed(1)}, y ${point[1].toFixed(1)}`);
    const found = !this.tool && this.pick(point);
    this.element.classList.toggle('over', Boolean(found));
    tip(found && `${found.id}\n${describe(found)}`, event);
  }
}

function describe({ kind, id }) {
  if (kind === 'area') return 'Closed area';
  if (kind === 'device') return deviceLook(fleet.devices.find(d => d.id === id)).word;
  if (kind === 'vehicle') return `${lookOf(fleet.byId.get(id)).word} ${errand(fleet.byId.get(id))}`;
  const t = fleet.tasks.get(id);
  return [taskLooks[t.state].word, t.vehicle, spatial() && `${t.task.at[2]} m up`, t.reason].filter(Boolean).join(' · ');
}

function showLegend(layers) {
  const carrying = [...fleet.tasks.values()].some(t => stopsOf(t.task).length > 1);
  const places = fleet.site.places || [];
  fill($('#map-legend'), [carrying, layers, layers.waits && duration(longestWait()), Boolean(fleet.day), fleet.versions.site], ([, , longest]) => [
    ...['pending', 'assigned', 'running', !fleet.day && 'done', 'blocked'].filter(Boolean).map(state => badge(taskLooks[state])),
    carrying && badge({ tone: 'ink', shape: 'target', word: 'Drop-off' }),
    fleet.vehicles.some(v => !v.spec.shares_parking) && badge({ tone: 'idle', shape: 'bay', word: 'Bay' }),
    places.some(p => p.parking) && badge({ tone: 'idle', shape: 'parking', word: 'Parking' }),
    places.some(p => p.charger) && badge({ tone: 'working', shape: 'bolt', word: 'Charger' }),
    layers.regions && swatch('region.driving', 'Held region'),
    layers.tracks && swatch('plan.idle', 'Driven'),
    longest && swatch('heat', longestWait() >= noticeable ? `Waited here, up to ${longest}` : 'No vehicle has waited'),
  ]);
}
