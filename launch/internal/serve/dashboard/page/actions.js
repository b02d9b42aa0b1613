// What an operator can do from the live page.
import { $, setText, toast } from './dom.js';
import { fleet, isPaused, serviceOf } from './fleet.js';
import { floor } from './levels.js';
import { ask } from './request.js';
import { TaskForm } from './taskform.js';

async function send(request, done) {
  try {
    const remark = await ask(request);
    toast(remark ? `Accepted; ${remark}.` : done);
  } catch (error) {
    toast(error.message, true);
  }
}

// freeName counts on from the time of day, as a plant's history may hold any low number.
function freeName(prefix, taken) {
  let n = fleet.day ? Math.floor(Date.now() / 1000) % 1e8 : 1;
  while (taken(`${prefix}-${n}`)) n++;
  return `${prefix}-${n}`;
}

export class Actions {
  constructor(screen) {
    Object.assign(this, { screen, map: screen.map, allowed: false, areaForm: $('#area-form') });
    this.taskForm = new TaskForm(this.map, text => this.hint(text));
    screen.detail.actionsFor = (kind, thing) => (this.allowed ? offers[kind](thing).filter(Boolean) : []);
    $('#pause-all').onclick = () => send({ action: 'pause' }, 'Every vehicle is told to pause.');
    $('#resume-all').onclick = () => send({ action: 'resume' }, 'Every vehicle may go on.');
    $('#add-task').onclick = event => {
      this.toggle(event.currentTarget, 'Click where the task is to be done', { click: point => this.placeTask(point) });
      if (this.map.tool && fleet.site.places) this.openTaskForm(); // a place can be typed, with no click
    };
    $('#close-area').onclick = event => this.toggle(event.currentTarget, 'Drag across the area, or click two opposite corners', {
      click: point => this.placeCorner(point),
      sweep: (from, to, done) => this.placeArea([from, to], done),
    });
    addEventListener('keydown', event => event.key === 'Escape' && this.stop());
    this.handle(this.taskForm.element, () => this.taskForm.request());
    this.handle(this.areaForm, () => this.areaRequest());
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
    this.taskForm.element.hidden = this.areaForm.hidden = true;
    this.map.draft = this.corner = null;
    this.map.use(null);
    this.taskForm.carry(false);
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

  openTaskForm() {
    if (this.taskForm.element.hidden) this.taskForm.reset();
    this.open(this.taskForm.element, freeName('task', id => fleet.tasks.has(id)));
  }

  placeTask(point) {
    this.openTaskForm();
    this.taskForm.click(point);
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
    return [{ action: 'close', area: { id, polygon, level: floor().id } }, `Closed area ${id}.`, { kind: 'area', id }];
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
    const mayCharge = service !== 'removed' && v.battery && v.spec.battery && !(v.assignment && v.assignment.sent_to_charge);
    const declare = (word, load) => offer(word, { action: 'load', vehicle: v.id, load }, `${v.id} is ${load}.`);
    const note = (service !== 'removed' && v.assignment && v.assignment.load_note) || {};
    return [
      (note.doubt || note.stray) && declare('It is empty', 'empty'),
      note.doubt && declare('It is loaded', 'loaded'),
      service !== 'removed' && (isPaused(v) ? order('Resume', 'resume', 'may go on') : order('Pause', 'pause', 'is told to pause')),
      mayCharge && order('Charge', 'charge', 'goes to charge once its work in hand is done'),
      service === 'in service' ? order('Take out of service', 'park', 'is out of service, and goes to rest') : order('Return to service', 'restore', 'is in service'),
      ['broken', 'silent', 'blind', 'stalled'].includes(v.status) && { ...remove, danger: true, act: () => confirm(warning) && remove.act() },
    ];
  },
  task(t) {
    const cancel = offer(t.state === 'failed' ? 'Mark as seen to' : 'Cancel task', { action: 'cancel', task: t.task.id }, `Cancelled task ${t.task.id}.`);
    const id = t.task.id;
    return [
      t.awaits_confirmation && offer('Confirm', { action: 'confirm', task: id }, `Confirmed task ${id}.`),
      ['failed', 'cancelled'].includes(t.state) && offer('Retry', { action: 'retry', task: id }, `Task ${id} is tried again.`),
      ['pending', 'assigned', 'blocked', 'failed'].includes(t.state) && { ...cancel, danger: true },
    ];
  },
  device: d => [d.trouble === 'out_of_service'
    ? offer('Return to service', { action: 'enable', device: d.id }, `${d.id} is in service.`)
    : offer('Take out of service', { action: 'disable', device: d.id }, `${d.id} is out of service.`)],
  area: a => [offer('Reopen', { action: 'reopen', area: { id: a.id } }, `Reopened area ${a.id}.`)],
};
