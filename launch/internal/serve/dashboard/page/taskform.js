// The form for a new task. A station is a place's name, or coordinates that are typed or clicked.
import { $, el, setText } from './dom.js';
import { fleet, levelGap, spatial } from './fleet.js';
import { floor, shown } from './levels.js';

const snapping = 12; // pixels from a place within which a click means that place

// pointOf returns the point that a field names, or nothing.
function pointOf(text) {
  const place = (fleet.site.places || []).find(p => p.id === text.trim());
  const numbers = text.split(/[\s,;]+/).filter(Boolean).map(Number);
  if (place) return place.at;
  return (numbers.length === 2 || numbers.length === 3) && numbers.every(Number.isFinite) ? numbers : undefined;
}

// stationOf leaves a name as it is: the planner answers a mistyped one with the nearest that it knows.
function stationOf(text) {
  const isPlace = (fleet.site.places || []).some(p => p.id === text.trim());
  return (!isPlace && pointOf(text)) || text.trim();
}

export class TaskForm {
  constructor(map, hint) {
    Object.assign(this, { map, hint, element: $('#task-form'), fields: $('#task-form').elements, carrying: false });
    this.element.oninput = () => this.draft();
    this.fields.load.onclick = () => this.carry(!this.carrying);
  }

  // reset prepares the form for the present site and fleet.
  reset() {
    const f = this.fields;
    const names = new Set([...fleet.vehicles.map(v => v.spec.group).filter(Boolean), ...fleet.byId.keys()]);
    f.vehicle.replaceChildren(...['', ...names].map(name => Object.assign(el('option', name || 'Any'), { value: name })));
    $('#places').replaceChildren(...(fleet.site.places || []).map(p => Object.assign(el('option'), { value: p.id })));
    f.at.value = f.to.value = f.due.value = f.priority.value = '';
    f.at.placeholder = f.to.placeholder = `${fleet.site.places ? 'A place, or ' : ''}x, y${spatial() ? ', z' : ''}`;
  }

  carry(carrying) {
    const { carry, load } = this.fields;
    this.carrying = carrying;
    carry.hidden = carry.disabled = !carrying;
    setText(load, carrying ? 'No load' : 'Carry to…');
    this.hint(carrying ? 'Click where the load goes' : '');
    if (!this.element.hidden) this.draft();
  }

  // click enters a point of the map, or the place that lies there.
  click(point) {
    const scale = this.map.camera.scale;
    const away = p => Math.hypot(p.at[0] - point[0], p.at[1] - point[1]) * scale;
    const [place] = (floor().places || []).filter(p => away(p) < snapping).sort((a, b) => away(a) - away(b));
    const height = spatial() ? [(fleet.site.min[2] + fleet.site.max[2]) / 2] : fleet.level ? [fleet.level * levelGap] : [];
    const numbers = [...point, ...height].map(value => Number(value.toFixed(scale > 50 ? 2 : 1)));
    this.fields[this.carrying ? 'to' : 'at'].value = place ? place.id : numbers.join(', ');
    this.draft();
  }

  draft() {
    const { at, to } = this.fields;
    this.map.draft = { points: (this.carrying ? [at, to] : [at]).map(field => pointOf(field.value)).filter(point => point && shown(point)) };
  }

  // request returns what to ask for, what to say once it is done, and what to select then.
  request() {
    const f = this.fields;
    const task = { id: f.task.value.trim(), at: stationOf(f.at.value), work: f.work.valueAsNumber };
    if (this.carrying) Object.assign(task, { to: stationOf(f.to.value), unload: f.unload.valueAsNumber });
    if (f.vehicle.value) task.by = [{ vehicle: f.vehicle.value, work: task.work }];
    if (f.priority.valueAsNumber) task.priority = f.priority.valueAsNumber;
    if (f.due.value) task.due = fleet.time + 60 * f.due.valueAsNumber;
    return [{ action: 'add', tasks: [task] }, `Added task ${task.id}.`, { kind: 'task', id: task.id }];
  }
}
