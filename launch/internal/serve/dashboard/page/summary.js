// The figures along the top.
import { $, button, clock, count, el, fill, plural, setText } from './dom.js';
import { fleet, isLate, isOpen, lookOf } from './fleet.js';
import { bar, groupOf, icon, vehicleLook } from './looks.js';
import { lasting } from './time.js';

// shares returns [tone, percent, word] for each way in which vehicles have spent their time.
export function shares(vehicles) {
  const parts = [['driving', 'driving'], ['working', 'working'], ['waiting', 'waiting'], ['fault', 'stopped'], ['idle', 'idle']];
  const sums = parts.map(([, word]) => vehicles.reduce((sum, v) => sum + v.spent[word], 0));
  const all = sums.reduce((a, b) => a + b);
  return all > 0 ? parts.map(([tone, word], i) => [tone, Math.round(100 * sums[i] / all), word]) : [];
}

function stat(name, label, figure, note, tone = '') {
  if (label) setText($(`#${name}-label`), label);
  setText($(`#${name}-figure`), figure);
  setText($(`#${name}-note`), note);
  $(`#${name}-figure`).className = tone;
}

// showSummary calls filter with a word when a chip is clicked.
export function showSummary(filter) {
  const job = fleet.job;
  setText($('#site-name'), fleet.site ? fleet.site.name || 'takt' : 'takt');
  fill($('#fleet-chips'), fleet.replay ? timeChips() : statusChips(), chips => chips.map(([tone, shape, figure, word]) => {
    const chip = button(`chip.${tone}${figure ? '' : '.none'}`, fleet.replay ? null : () => filter(word), icon(shape), figure, el('span.word', word));
    chip.title = `${figure} ${word}`;
    return chip;
  }));
  setText($('#fleet-label'), (fleet.replay ? 'Time of ' : '') + plural(fleet.vehicles.length, 'vehicle'));
  document.body.classList.toggle('in-service', Boolean(fleet.day));
  if (job) (fleet.day ? showService : showRun)(job);
  showBottleneck(job && job.bottlenecks && job.bottlenecks[0]);
}

// showBottleneck names the place that has caused the most waiting, along with the map of waiting.
function showBottleneck(worst) {
  const line = $('#bottleneck');
  line.hidden = !worst || !$('#layers [name=waits]').checked;
  if (line.hidden) return;
  const point = worst.at.slice(0, worst.level ? 2 : 3).map(value => Number(value.toFixed(1))).join(', ');
  const position = worst.kind === 'lift' ? [] : [`at (${point})`, worst.level && `on level ${worst.level}`];
  const where = [worst.kind, worst.place, ...position].filter(Boolean).join(' ');
  setText(line, `The bottleneck is the ${where}, with ${lasting(worst.waiting)} of waiting.`);
}

// showService gives the figures of a fleet that simply works on: the last hour's, and what is behind now.
function showService(job) {
  const hour = fleet.lastHour;
  const tasks = [...fleet.tasks.values()].filter(isOpen);
  const [late, atRisk] = [tasks.filter(t => t.late).length, tasks.filter(t => isLate(t) && !t.late).length];
  const c = job.counts;
  stat('throughput', '', hour ? count(hour.done) : '–', 'done');
  stat('lead', '', hour && hour.done ? lasting(hour.lead_time) : '–', hour && hour.done ? 'worst ' + lasting(hour.worst_lead_time) : '');
  stat('late', '', count(late), atRisk ? `${count(atRisk)} at risk` : '', late ? 'fault' : atRisk ? 'waiting' : '');
  stat('waiting', '', count(c.pending + c.assigned + c.blocked), c.blocked ? `${count(c.blocked)} blocked` : '', c.blocked ? 'waiting' : '');
  stat('alarms', '', count(fleet.alarms.length), '', fleet.alarms.length ? 'fault' : '');
}

// showRun gives the figures of a simulated job that has an end.
function showRun(job) {
  const running = job.status === 'running';
  const word = running ? (fleet.over ? 'Cut short' : clock(fleet.time)) : job.status === 'done' ? 'Done' : 'Incomplete';
  stat('job', `${running && !fleet.over ? 'Job running' : 'Job'} · ${job.strategy}`, word, plural(job.replans, 're-plan'),
    running && !fleet.over ? '' : job.status === 'done' ? 'working' : 'fault');
  const end = running ? job.expected_end : job.makespan;
  const plan = job.planned_makespan > 0 ? 'first plan ' + (running ? clock(job.planned_makespan) : job.planned_makespan.toFixed(1) + ' s') : '';
  stat('end', running ? 'Expected end' : 'Makespan', end > 0 ? (running ? clock(end) : end.toFixed(1) + ' s') : '–', plan);

  const c = job.counts;
  const [trouble, ahead] = [c.blocked + c.failed, c.assigned + c.pending];
  stat('tasks', '', count(c.done), 'of ' + count(c.done + c.running + trouble + ahead));
  fill($('#tasks-bar'), [['working', c.done], ['working.begun', c.running], ['', ahead], ['fault', trouble]], bar);
  $('#tasks-bar').title = Object.entries(c).filter(([, n]) => n).map(([state, n]) => `${n} ${state}`).join(', ');
}

const shapeOf = tone => (tone === 'fault' ? 'alarm' : vehicleLook(tone).shape);

function statusChips() {
  const counts = { driving: 0, working: 0, waiting: 0, idle: 0, paused: 0, fault: 0 };
  for (const v of fleet.vehicles) counts[lookOf(v).tone]++;
  return Object.entries(counts).filter(([, n], i) => n || i < 4).map(([tone, n]) => [tone, shapeOf(tone), n, groupOf(tone)]);
}

function timeChips() {
  return shares(fleet.vehicles).filter(([tone, share]) => share || tone !== 'fault').map(([tone, share, word]) => [tone, shapeOf(tone), share + '%', word]);
}
