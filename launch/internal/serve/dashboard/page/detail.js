// The card of the selected vehicle, task, area or device.
import { deviceLook, deviceName } from './devices.js';
import { $, button, duration, el, fill } from './dom.js';
import { batteryFacts } from './energy.js';
import { carries, coordinates, fleet, isPaused, loadOf, lookOf, routeOf, selection, serviceOf, stationName, stopsOf, taskLook, timesOf } from './fleet.js';
import { badge, bar } from './looks.js';
import { sentence } from './lists.js';
import { shares } from './summary.js';
import { when } from './time.js';

const listedStops = 6;

const stopRow = ([name, work, made]) => el(made ? 'li.quiet' : 'li', el('span', name), el('span.quiet.number', made ? 'made' : work));

export class Detail {
  constructor(select) {
    this.select = select;
    this.card = $('#detail');
    this.actionsFor = () => []; // the live page sets this: a list of {word, danger, act}
    $('.toolbar button', this.card).onclick = () => select(null);
  }

  show() {
    const kind = fleet.selected && fleet.selected.kind;
    const thing = selection(kind);
    this.card.hidden = !thing;
    $('aside').className = thing ? 'of-' + kind : '';
    if (!thing) return;
    const id = fleet.selected.id;
    fill($('h2', this.card), [kind, id], () => [el('span', id), el('small', kind === 'area' ? 'closed area' : thing.kind || kind)]);

    // Each fact is [term, data, build], and is built anew only when its data changes.
    const facts = this[kind](thing).filter(fact => fact[1]);
    const box = $('.facts', this.card);
    fill(box, [kind, id, facts.map(fact => fact[0])], () => el('dl', ...facts.flatMap(([term]) => [el('dt', term), el('dd')])));
    box.querySelectorAll('dd').forEach((value, i) => fill(value, facts[i][1], facts[i][2] || String));

    const actions = this.actionsFor(kind, thing);
    fill($('footer', this.card), [kind, id, actions.map(a => a.word)], () => actions.map(a => button(a.danger ? 'danger' : '', a.act, a.word)));
  }

  link(kind, id) { return button('link', () => this.select({ kind, id }), id); }

  // linkToCause links to what a vehicle waits for.
  linkToCause(name) {
    const device = fleet.devices.find(d => deviceName(d) === name);
    return device ? this.link('device', device.id) : this.link(fleet.byId.has(name) ? 'vehicle' : 'area', name);
  }

  vehicle(v) {
    const route = routeOf(v);
    const orders = [isPaused(v) && v.status !== 'paused' && 'told to pause', serviceOf(v) === 'out of service' && 'out of service'];
    const speed = Math.hypot(...v.velocity);
    const spent = shares([v]);
    return [
      ['Status', lookOf(v), badge],
      ['Told', orders.filter(Boolean).join(', ')],
      ['Alarm', fleet.alarms.filter(a => a.vehicle === v.id).map(sentence).join('. ')],
      ['Waits for', v.waits_for, name => this.linkToCause(name)],
      ['Stands', v.reason && `${v.id} ${v.reason}`],
      ...batteryFacts(v),
      ['Load', loadOf(v)],
      [carries(v) ? 'Carries' : 'Works on', v.task, id => this.link('task', id)],
      ['Position', v.pose && coordinates(v.pose) + (v.status !== 'silent' ? ` · ${speed.toFixed(1)} m/s` : v.age ? ` · ${duration(Math.round(v.age))} ago` : '')],
      ['Route', [route.slice(0, listedStops).map(s => [s.task, s.finish > 0 ? when(s.finish) : '']), route.length - listedStops], ([stops, more]) => [
        el('ol', ...stops.map(([task, ends], i) => el('li', el('span', `${i + 1}. `, this.link('task', task)), el('span.quiet.number', ends && 'ends ' + ends)))),
        el('span.quiet', stops.length ? more > 0 && `and ${more} more` : 'No tasks to come'),
      ]],
      ['Time', spent.length && spent, () => [
        el('span.bar', ...bar(spent)),
        el('span.quiet', spent.filter(([, share]) => share > 0).map(([, share, word]) => `${share}% ${word}`).join(', ')),
      ]],
    ];
  }

  task(t) {
    const times = timesOf(t);
    const { by, vehicles, release, priority, due, earliest, after } = t.task;
    const own = (by || []).find(w => w.vehicle === t.vehicle) || (by || [])[0];
    const stops = stopsOf({ ...t.task, work: own ? own.work : t.task.work }).map((stop, i) => [
      stationName(stop), `${duration(stop.work || 0)} of ${stop.load > 0 ? 'loading' : stop.load < 0 ? 'unloading' : 'work'}`, i < (t.stops || []).length,
    ]);
    return [
      ['State', taskLook(t), badge],
      ['Reason', t.reason],
      ['Vehicle', t.vehicle, id => this.link('vehicle', id)],
      [stops.length > 1 ? 'Stops' : 'Station', stops, () => el('ol', ...stops.map(stopRow))],
      ['Priority', priority],
      ['Due', due !== undefined && when(due) + (t.late ? ' · late' : t.expected_late ? ' · expected to be late' : '')],
      ['Not before', earliest && when(earliest)],
      ['After', after, ids => el('span.subjects', ...ids.map(id => this.link('task', id)))],
      ['Only for', (by ? by.map(w => w.vehicle) : vehicles || []).join(', ')],
      ['Release', release && when(release)],
      [(times && times.real) || fleet.replay ? 'Worked' : 'Expected', times && `${when(times.start)} to ${when(times.finish)}`],
      ['First plan', t.planned_vehicle && `${when(t.planned_start || 0)} to ${when(t.planned_finish || 0)}, by ${t.planned_vehicle}`],
    ];
  }

  device(d) {
    const vehicles = ids => el('span.subjects', ...ids.map(id => this.link('vehicle', id)));
    return [
      ['State', deviceLook(d), badge],
      ['Last said', d.trouble && d.state],
      ['Level', d.level],
      ['Alarm', fleet.alarms.filter(a => a.text.startsWith(deviceName(d) + ' ')).map(sentence).join('. ')],
      ['Called for', d.vehicles, vehicles],
    ];
  }

  area(a) {
    const waiting = fleet.vehicles.filter(v => v.waits_for === a.id).map(v => v.id);
    return [['Rule', 'Vehicles may leave it, but not enter.'], ['Holds up', waiting.join(', ')]];
  }
}
