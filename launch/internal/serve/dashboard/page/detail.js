// The card of the selected vehicle, task or area.
import { $, button, clock, duration, el, fill } from './dom.js';
import { carries, fleet, isPaused, loadOf, lookOf, place, routeOf, selection, serviceOf, timesOf } from './fleet.js';
import { badge, bar, taskLooks } from './looks.js';
import { sentence } from './lists.js';
import { shares } from './summary.js';

const listedStops = 6;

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
    fill($('h2', this.card), [kind, id], () => [el('span', id), el('small', kind === 'area' ? 'closed area' : kind)]);

    // Each fact is [term, data, build], and is built anew only when its data changes.
    const facts = this[kind](thing).filter(fact => fact[1]);
    const box = $('.facts', this.card);
    fill(box, [kind, id, facts.map(fact => fact[0])], () => el('dl', ...facts.flatMap(([term]) => [el('dt', term), el('dd')])));
    box.querySelectorAll('dd').forEach((value, i) => fill(value, facts[i][1], facts[i][2] || String));

    const actions = this.actionsFor(kind, thing);
    fill($('footer', this.card), [kind, id, actions.map(a => a.word)], () => actions.map(a => button(a.danger ? 'danger' : '', a.act, a.word)));
  }

  link(kind, id) { return button('link', () => this.select({ kind, id }), id); }

  vehicle(v) {
    const route = routeOf(v);
    const orders = [isPaused(v) && v.status !== 'paused' && 'told to pause', serviceOf(v) === 'out of service' && 'out of service'];
    const speed = Math.hypot(...v.velocity);
    const spent = shares([v]);
    return [
      ['Status', lookOf(v), badge],
      ['Orders', orders.filter(Boolean).join(', ')],
      ['Alarm', fleet.alarms.filter(a => a.vehicle === v.id).map(sentence).join('. ')],
      ['Waits for', v.waits_for, id => this.link(fleet.byId.has(id) ? 'vehicle' : 'area', id)],
      ['Stands', v.reason && `${v.id} ${v.reason}`],
      ['Load', loadOf(v)],
      [carries(v) ? 'Carries' : 'Works on', v.task, id => this.link('task', id)],
      ['Position', v.pose && place(v.pose) + (v.status !== 'silent' ? ` · ${speed.toFixed(1)} m/s` : v.age ? ` · ${duration(Math.round(v.age))} ago` : '')],
      ['Route', [route.slice(0, listedStops).map(s => [s.task, s.finish > 0 ? clock(s.finish) : '']), route.length - listedStops], ([stops, more]) => [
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
    const { at, to, work, unload, by, release } = t.task;
    const own = (by || []).find(w => w.vehicle === t.vehicle) || (by || [])[0];
    return [
      ['State', taskLooks[t.state], badge],
      ['Reason', t.reason],
      ['Vehicle', t.vehicle, id => this.link('vehicle', id)],
      ['Station', `${place(at)} · ${duration(own ? own.work : work)} of ${to ? 'loading' : 'work'}`],
      ['Drop-off', to && `${place(to)} · ${duration(unload || 0)} of unloading`],
      ['Only for', by && by.map(w => w.vehicle).join(', ')],
      ['Release', release && clock(release)],
      [(times && times.real) || fleet.replay ? 'Worked' : 'Expected', times && `${clock(times.start)} to ${clock(times.finish)}`],
      ['First plan', t.planned_vehicle && `${clock(t.planned_start || 0)} to ${clock(t.planned_finish || 0)}, by ${t.planned_vehicle}`],
    ];
  }

  area(a) {
    const waiting = fleet.vehicles.filter(v => v.waits_for === a.id).map(v => v.id);
    return [['Rule', 'Vehicles may leave it, but not enter.'], ['Holds up', waiting.join(', ')]];
  }
}
