// What an operator can do from the live page.
import { $, el, setText, toast } from './dom.js';
import { fleet, isPaused, serviceOf, spatial } from './fleet.js';
import { ask } from './request.js';

async function send(request, done) {
  try {
    const remark = await ask(request);
    toast(remark ? `Accepted; ${remark}.` : done);
  } catch (error) {
    toast(error.message, true);
  }
}

function freeName(prefix, taken) {
  let n = 1;
  while (taken(`${prefix}-${n}`)) n++;
  return `${prefix}-${n}`;
}

export class Actions {
  constructor(screen) {
    Object.assign(this, { screen, map: screen.map, allowed: false, taskForm: $('#task-form'), areaForm: $('#area-form') });
    screen.detail.actionsFor = (kind, thing) => (this.allowed ? offers[kind](thing).filter(Boolean) : []);
    $('#pause-all').onclick = () => send({ action: 'pause' }, 'Every vehicle is told to pause.');
    $('#resume-all').onclick = () => send({ action: 'resume' }, 'Every vehicle may go on.');
    $('#add-task').onclick = event => this.toggle(event.currentTarget, 'Click where the task is to be done', { click: point => this.placeTask(point) });
    $('#close-area').onclick = event => this.toggle(event.currentTarget, 'Drag across the area, or click two opposite corners', {
      click: point => this.placeCorner(point),
      sweep: (from, to, done) => this.placeArea([from, to], done),
    });
    addEventListener('keydown', event => event.key === 'Escape' && this.stop());
    this.handle(this.taskForm, () => this.taskRequest());
    this.handle(this.areaForm, () => this.areaRequest());
    this.taskForm.oninput = () => this.draftTask();
    this.taskForm.elements.load.onclick = () => this.carry(!this.carrying);
  }

  allow(allowed) {
    if (this.allowed && !allowed) this.stop();
    this.allowed = allowed;
    const present = fleet.vehicles.filter(v => serviceOf(v) !== 'removed');
    $('#tools').hidden = !allowed;
    // It keeps its place, so that a second click cannot land on Resume.
    Object.assign($('#pause-all'), { hidden: !allowed, disabled: present.every(isPaused) });
    $('#resume-all').hidden = !allowed || !present.some(isPaused);
  }

  hint(text) {
    $('#hint').hidden = !text;
    setText($('#hint'), text);
  }

  toggle(button, hint, tool) {
    const again = button.getAttribute('aria-pressed') === 'true';
    this.stop();
    if (again) return;
    button.setAttribute('aria-pressed', 'true');
    this.hint(hint);
    this.map.use(tool);
  }

  stop() {
    for (const button of $('#tools').children) button.setAttribute('aria-pressed', 'false');
    this.taskForm.hidden = this.areaForm.hidden = true;
    this.map.draft = this.corner = null;
    this.map.use(null);
    this.carry(false);
  }

  open(form, name) {
    this.hint('');
    setText(form.elements.problem, '');
    if (!form.hidden) return;
    form.hidden = false;
    form.elements[0].value = name;
    form.scrollIntoView({ block: 'nearest' });
    if (matchMedia('(pointer: coarse)').matches) return; // a tablet's keyboard would cover the map
    form.elements[0].focus();
    form.elements[0].select();
  }

  // handle leaves a refused form open, with the reason, so that it can be mended.
  handle(form, compose) {
    const { dismiss, problem, send: submit } = form.elements;
    dismiss.onclick = () => this.stop();
    form.onsubmit = async event => {
      event.preventDefault();
      const [request, done, made] = compose();
      submit.disabled = true;
      try {
        await ask(request);
        this.stop();
        toast(done);
        this.screen.select(made);
      } catch (error) {
        setText(problem, error.message);
        if (form.hidden) toast(error.message, true);
      }
      submit.disabled = false;
    };
  }

  carry(carrying) {
    const { carry, load } = this.taskForm.elements;
    this.carrying = carrying;
    carry.hidden = carry.disabled = !carrying;
    setText(load, carrying ? 'No load' : 'Carry to…');
    this.hint(carrying ? 'Click where the load goes' : '');
    if (!this.taskForm.hidden) this.draftTask();
  }

  placeTask(point) {
    const f = this.taskForm.elements;
    const [x, y] = this.carrying ? [f.toX, f.toY] : [f.x, f.y];
    [x.value, y.value] = point.map(value => Number(value.toFixed(this.map.camera.scale > 50 ? 2 : 1)));
    if (this.taskForm.hidden) {
      const names = new Set([...fleet.vehicles.map(v => v.spec.group).filter(Boolean), ...fleet.byId.keys()]);
      f.vehicle.replaceChildren(...['', ...names].map(name => Object.assign(el('option', name || 'Any'), { value: name })));
      f.z.value = f.toZ.value = spatial() ? (fleet.site.min[2] + fleet.site.max[2]) / 2 : 0;
      f.toX.value = f.toY.value = '';
    }
    this.open(this.taskForm, freeName('task', id => fleet.tasks.has(id)));
    this.draftTask();
  }

  stations() {
    const f = this.taskForm.elements;
    return [[f.x, f.y, f.z], [f.toX, f.toY, f.toZ]].slice(0, this.carrying ? 2 : 1).map(fields => fields.map(field => field.valueAsNumber));
  }

  draftTask() { this.map.draft = { points: this.stations().filter(point => point.every(Number.isFinite)) }; }

  taskRequest() {
    const f = this.taskForm.elements;
    const [at, to] = this.stations();
    const task = { id: f.task.value.trim(), at, work: f.work.valueAsNumber };
    if (to) Object.assign(task, { to, unload: f.unload.valueAsNumber });
    if (f.vehicle.value) task.by = [{ vehicle: f.vehicle.value, work: task.work }];
    return [{ action: 'add', tasks: [task] }, `Added task ${task.id}.`, { kind: 'task', id: task.id }];
  }

  placeCorner(point) {
    const first = this.corner;
    this.placeArea([first || point, point], Boolean(first));
    if (first) return;
    this.corner = point;
    this.hint('Click the opposite corner');
  }

  placeArea(corners, done) {
    this.corner = null;
    this.map.draft = { corners };
    if (done) this.open(this.areaForm, freeName('area', id => fleet.closed.some(a => a.id === id)));
    else this.areaForm.hidden = true;
  }

  areaRequest() {
    const [a, b] = this.map.draft.corners.map(point => point.map(x => Number(x.toFixed(2))));
    const id = this.areaForm.elements.area.value.trim();
    const polygon = [a, [b[0], a[1]], b, [a[0], b[1]]]; // unlike a box, it has full height in space
    return [{ action: 'close', area: { id, polygon } }, `Closed area ${id}.`, { kind: 'area', id }];
  }
}

const offer = (word, request, done) => ({ word, act: () => send(request, done) });

// offers lists the buttons for each kind of selection.
const offers = {
  vehicle(v) {
    const order = (word, action, done) => offer(word, { action, vehicle: v.id }, `${v.id} ${done}.`);
    const service = serviceOf(v);
    const remove = order('Remove…', 'remove', 'is off the floor, and its space is free');
    const warning = `Has ${v.id} really been taken off the floor? Other vehicles will drive through where it stood, `
      + 'and do any task that it has not reported done.';
    const declare = (word, load) => offer(word, { action: 'load', vehicle: v.id, load }, `${v.id} is ${load}.`);
    const note = (service !== 'removed' && v.assignment && v.assignment.load_note) || {};
    return [
      (note.doubt || note.stray) && declare('It is empty', 'empty'),
      note.doubt && declare('It is loaded', 'loaded'),
      service !== 'removed' && (isPaused(v) ? order('Resume', 'resume', 'may go on') : order('Pause', 'pause', 'is told to pause')),
      service === 'in service' ? order('Take out of service', 'park', 'is out of service, and goes to its bay') : order('Return to service', 'restore', 'is in service'),
      ['broken', 'silent', 'blind', 'stalled'].includes(v.status) && { ...remove, danger: true, act: () => confirm(warning) && remove.act() },
    ];
  },
  task(t) {
    const cancel = offer(t.state === 'failed' ? 'Mark as seen to' : 'Cancel task', { action: 'cancel', task: t.task.id }, `Cancelled task ${t.task.id}.`);
    return [['pending', 'assigned', 'blocked', 'failed'].includes(t.state) && { ...cancel, danger: true }];
  },
  area: a => [offer('Reopen', { action: 'reopen', area: { id: a.id } }, `Reopened area ${a.id}.`)],
};
