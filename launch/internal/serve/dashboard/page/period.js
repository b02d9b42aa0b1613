// The report on a period that the operator chooses.
import { get } from './api.js';
import { $, count, el } from './dom.js';
import { lasting, localInput, timeOfDay } from './time.js';

const hour = 3600000; // ms
const shift = 8 * hour;

export function offerPeriodReport() {
  const [dialog, form] = [$('#period'), $('#period form')];
  const { since, until, recent } = form.elements;
  const load = async () => {
    try {
      $('#period-body').replaceChildren(...sections(await get('report', { since: new Date(since.value), until: new Date(until.value) })));
    } catch (error) {
      $('#period-body').replaceChildren(el('p.problem', error.message));
    }
  };
  const choose = length => {
    const end = new Date(Date.now() + 60000); // the inputs know whole minutes only
    [since.value, until.value] = [localInput(new Date(end - length)), localInput(end)];
    load();
  };
  recent.onchange = () => recent.value && choose(Number(recent.value) * hour);
  since.onchange = until.onchange = () => {
    recent.value = '';
    if (since.value && until.value) load();
  };
  form.elements.print.onclick = () => print();
  $('#open-period').onclick = () => {
    dialog.showModal();
    choose(Number(recent.value) * hour || shift);
  };
}

function sections(report) {
  const figure = (label, value) => el('section.stat', el('h2', label), el('p', el('b', value)));
  const time = seconds => (report.done ? lasting(seconds) : '–');
  return [
    ...(report.partial ? [el('p.problem', 'This period holds too much for one report, so only its latest part is counted.')] : []),
    el('div.figures', figure('Done', count(report.done)), figure('Per hour', report.per_hour.toFixed(1)),
      figure('Mean lead time', time(report.lead_time)), figure('Worst lead time', time(report.worst_lead_time)),
      figure('Late', count(report.late)), figure('Failed', count(report.failed)), figure('Cancelled', count(report.cancelled)),
      figure('Alarms', count(report.alarms))),
    el('h3', `Tasks done in each ${lasting(report.bucket_seconds)}`),
    chart(report),
    el('div.halves',
      table(['Vehicle', 'Done', 'Lead time'], report.vehicles.map(v => [v.vehicle, count(v.done), lasting(v.lead_time)])),
      table(['Most frequent alarms', 'Raised'], report.frequent_alarms.map(a => [(a.vehicle ? a.vehicle + ': ' : '') + a.text, count(a.count)]))),
    ...(report.chargers ? [charging(report)] : []),
  ];
}

function charging({ chargers, batteries }) {
  const percent = share => `${Math.round(100 * share)}%`;
  return el('div.halves',
    table(['Battery', 'Visits', 'Charging', 'Lowest level'], batteries.map(b => [b.vehicle, count(b.visits), lasting(b.seconds), percent(b.lowest_level)])),
    table(['Charger', 'Visits', 'In use'], chargers.map(c => [c.charger, count(c.visits), percent(c.use)])));
}

function chart({ buckets, since, until, bucket_seconds: width }) {
  const most = Math.max(1, ...buckets);
  const columns = buckets.map((done, i) => {
    const column = el('i');
    column.style.height = `${100 * done / most}%`;
    column.title = `${timeOfDay(new Date(Date.parse(since) + 1000 * width * i), false)}: ${done}`;
    return column;
  });
  const [from, to] = [since, until].map(text => el('span', timeOfDay(new Date(text), false)));
  return el('div', el('div.columns', ...columns), el('div.axis', from, el('span', `at most ${count(Math.max(0, ...buckets))}`), to));
}

function table(titles, rows) {
  const row = (tag, cells) => el('tr', ...cells.map((text, i) => el(tag + (i ? '.number' : ''), text)));
  const body = rows.length ? rows.map(cells => row('td', cells)) : [el('tr', el('td.quiet', 'None'))];
  return el('table', el('thead', row('th', titles)), el('tbody', ...body));
}
