// The lists beside the map: vehicles, tasks and alarms.
import { $, button, byName, count, duration, el, fill, setText } from './dom.js';
import { batteryWords, levelText } from './energy.js';
import { errand, fleet, isLate, isOpen, lookOf, stationName, stopsOf, taskLook, timesOf } from './fleet.js';
import { groupOf, icon, taskLooks } from './looks.js';
import { Table } from './table.js';
import { when } from './time.js';

const listedAlarms = 200;
const stateOrder = Object.keys(taskLooks);

export class Lists {
  constructor(select, changed) {
    this.select = select;
    this.changed = changed;
    this.history = null; // the live page has one
    this.tabs = [...$('[role=tablist]').children];
    for (const tab of this.tabs) tab.onclick = () => this.open(tab.name);
    for (const card of [$('#vehicles-card'), $('#tasks-card')]) {
      $('input', card).oninput = changed;
      new ResizeObserver(changed).observe(card);
    }
    this.vehicles = new Table($('#vehicles'), 'vehicle',
      [['Vehicle', '24%'], ['Status', '27%'], ['Errand', '', 'quiet'], ['Waited', '64px', 'number'], ['Battery', '64px', 'number']],
      v => [v.id, lookOf(v), errand(v), v.spent.waiting >= 0.5 ? duration(v.spent.waiting) : '–', levelText(v)], select);
    this.tasks = new Table($('#tasks'), 'task',
      [['Task', ''], ['State', '29%'], ['Vehicle', '21%', 'quiet'], ['Ends', '88px', 'number']],
      t => [t.task.id, taskLook(t), t.vehicle || '', ending(t)], select);
    this.open('tasks');
  }

  open(name, filter = '') {
    this.current = name;
    $('#tasks-card input').value = filter;
    for (const tab of this.tabs) {
      tab.setAttribute('aria-selected', tab.name === name);
      $('#' + tab.name).hidden = tab.name !== name;
    }
    this.changed();
  }

  // toggleVehicles lists only the vehicles that match a word, or all again.
  toggleVehicles(word) {
    const filter = $('#vehicles-card input');
    filter.value = filter.value === word ? '' : word;
    this.changed();
  }

  // alarms are those to list, which in a report are all that there were.
  show(alarms) {
    const [vehicleCount, taskCount, alarmCount] = document.querySelectorAll('.tabs span');
    setText(vehicleCount, count(fleet.vehicles.length));
    setText(taskCount, count(fleet.tasks.size));
    setText(alarmCount, count(alarms.length));
    alarmCount.className = alarms.length ? 'fault' : '';
    this.vehicles.show(matching('#vehicles-card', fleet.vehicles, v => [v.id, lookOf(v).word, groupOf(lookOf(v).tone), errand(v), batteryWords(v)]));
    if (this.current === 'tasks') this.tasks.show(matching('#tasks-card', this.sortedTasks(), taskWords));
    else if (this.current === 'history') this.history.show($('#tasks-card input').value.trim());
    else this.showAlarms(matching('#tasks-card', alarms, a => [a.vehicle, a.task, a.text]));
  }

  // sortedTasks puts trouble first, then what ends soonest, then what ended last.
  sortedTasks() {
    if (this.sortedAt !== fleet.versions.tasks) {
      const moment = t => (timesOf(t) ? timesOf(t).finish * (t.state === 'done' ? -1 : 1) : 1e15);
      const keyed = [...fleet.tasks.values()].map(t => [t.awaits_confirmation ? -1 : stateOrder.indexOf(t.state), moment(t), t]);
      this.sorted = keyed.sort((a, b) => a[0] - b[0] || a[1] - b[1] || byName(a[2].task.id, b[2].task.id)).map(entry => entry[2]);
      this.sortedAt = fleet.versions.tasks;
    }
    return this.sorted;
  }

  showAlarms(alarms) {
    const more = alarms.length - listedAlarms;
    fill($('#alarms'), [alarms.slice(0, listedAlarms), more], ([listed]) => [
      ...listed.map(a => {
        const about = subjectOf(a);
        return el('div.alarm.fault', icon('alarm'),
          el('div', about && button('link', () => this.select(about, a.since), about.id), el('p', sentence(a))),
          el('span.quiet.number', a.until === undefined ? 'since ' + when(a.since) : `${when(a.since)}–${when(a.until)}`));
      }),
      !listed.length && el('p', 'No alarms'),
      more > 0 && el('p', `and ${count(more)} more`),
    ]);
  }
}

// taskWords is what a task is found by. The figures along the top filter by the last two.
const taskWords = t => [t.task.id, t.state, t.vehicle, ...stopsOf(t.task).filter(stop => stop.at_place).map(stationName), taskLook(t).word,
  isOpen(t) && isLate(t) ? 'overdue' : '', isOpen(t) && t.state !== 'running' ? 'waiting' : ''];

// matching returns the items whose texts hold every word of a card's filter.
function matching(card, items, texts) {
  const words = $(card + ' input').value.toLowerCase().split(/\s+/).filter(Boolean);
  return words.length ? items.filter(item => words.every(word => texts(item).join(' ').toLowerCase().includes(word))) : items;
}

export const subjectOf = a => (a.vehicle ? { kind: 'vehicle', id: a.vehicle } : a.task ? { kind: 'task', id: a.task } : null);

// sentence leaves alone a text that may begin with an id.
export const sentence = a => (a.task ? a.text : a.text[0].toUpperCase() + a.text.slice(1));

function ending(t) {
  const times = timesOf(t);
  return times ? (times.real || fleet.replay ? '' : '≈ ') + when(times.finish) : '–';
}
