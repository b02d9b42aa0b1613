// The live page. It asks for the next view only when it has dealt with the
// last, so a slow browser just sees fewer.
import { Actions } from './actions.js';
import { get } from './api.js';
import { $, duration, fill, setText } from './dom.js';
import { applyView, between, fleet } from './fleet.js';
import { History } from './history.js';
import { subjectOf } from './lists.js';
import { icon } from './looks.js';
import { offerPeriodReport } from './period.js';
import { Screen } from './screen.js';

const staleAfter = 3; // s without a view, or without a word from the fleet
const link = { boot: '', revision: 0, view: null, received: performance.now(), gap: 100, problem: '', gliding: false };

const screen = new Screen({ advance: glide, alarms: () => fleet.alarms });
const actions = new Actions(screen);
screen.lists.history = new History(what => screen.select(what, true));
offerPeriodReport();
$('#late-stat').onclick = () => screen.lists.open('tasks', 'overdue');
$('#waiting-stat').onclick = () => screen.lists.open('tasks', 'waiting');
$('#alarms-stat').onclick = () => screen.lists.open('alarms');

// followDay ties the job clock to the time of day. The two are read a little apart
// each time, so only a real change moves the tie, and times do not flicker.
function followDay(view) {
  if (view.lock_step) return;
  const day = { origin: view.wall - view.time / view.speed, speed: view.speed };
  if (!fleet.day) $('#window').value = '600';
  if (!fleet.day || fleet.day.speed !== day.speed || Math.abs(fleet.day.origin - day.origin) > 1.5) fleet.day = day;
}

async function pollLastHour() {
  const [hour, every] = [3600000, 5000]; // ms
  if (fleet.day && !document.hidden && !link.problem) {
    const lastHour = await get('report', { since: new Date(1000 * link.view.wall - hour) }).catch(() => null);
    Object.assign(fleet, { lastHour });
  }
  setTimeout(pollLastHour, fleet.day ? every : 200);
}

// glide moves vehicles from where they were shown to where they were last
// reported, and never beyond that.
function glide(now) {
  if (!link.gliding) return false;
  const share = Math.min(Math.max(now - link.received, 0) / link.gap, 1);
  for (const v of fleet.vehicles) v.pose = v.position && between(v.from, [...v.position, v.heading], share);
  link.gliding = share < 1;
  return true;
}

function take(view) {
  if (view.page !== document.body.dataset.page) location.reload(); // takt was upgraded
  const now = performance.now();
  applyView(view);
  followDay(view);
  fleet.over = view.ended;
  for (const v of fleet.vehicles) v.from = v.pose || (v.position && [...v.position, v.heading]);
  Object.assign(link, { boot: view.boot, revision: view.revision, view, problem: '', gliding: true, gap: Math.min(1.2 * (now - link.received), 600), received: now });
}

function fail(problem) {
  Object.assign(link, { problem, revision: 0 }); // a view may have been half applied
}

async function poll() {
  const began = performance.now();
  try {
    // An address may hold a login, which fetch refuses to inherit.
    const url = new URL(`page/view?boot=${link.boot}&since=${link.revision}`, location.origin + location.pathname);
    const response = await fetch(url, { signal: AbortSignal.timeout(link.revision ? 5000 : 60000) });
    if (response.ok) take(await response.json());
    else fail((await response.text()).slice(0, 300));
  } catch (error) {
    fail('Trying to reconnect.');
  }
  showLink();
  showTopAlarm();
  const pause = link.problem || document.hidden || link.view.ended ? 1000 : fleet.vehicles.length > 100 ? 200 : 100;
  setTimeout(poll, Math.max(pause - (performance.now() - began), 20));
}

// condition returns a tone, a shape, a few words and, if the data is stale, why.
function condition() {
  const view = link.view;
  const age = (performance.now() - link.received) / 1000;
  const seconds = s => duration(Math.floor(s));
  if (age > staleAfter && (link.problem || !document.hidden)) {
    return ['fault', 'cross', 'Offline', `No connection to takt${view ? `: this picture is ${seconds(age)} old` : ''}. ${link.problem}`];
  }
  if (!view) return ['idle', 'ring', 'Connecting…'];
  if (view.ended) return ['idle', 'block', 'The run has ended'];
  if (view.lock_step && view.quiet > staleAfter) return ['driving', 'hourglass', `Planning… ${seconds(view.quiet)}`];
  if (view.quiet > staleAfter + (fleet.site ? fleet.site.tick : 0)) {
    const meaning = fleet.site ? 'Vehicles may be elsewhere by now.' : 'Is it running, and on this broker?';
    return ['waiting', 'hourglass', 'Stale', `Nothing has been heard from fleet “${view.fleet}” for ${seconds(view.quiet)}. ${meaning}`];
  }
  return ['working', 'dot', ['Live', view.user, !view.operate && 'view only'].filter(Boolean).join(' · ')];
}

function showLink() {
  const [tone, shape, words, stale] = condition();
  $('#link').className = $('#banner').className = tone;
  fill($('#link'), [shape, words], () => [icon(shape), words]);
  $('#banner').classList.add('banner');
  $('#banner').hidden = !stale;
  setText($('#banner'), stale || '');
  document.body.classList.toggle('stale', Boolean(stale));
  const alarms = fleet.alarms.length ? `(${fleet.alarms.length}) ` : '';
  document.title = `${stale ? words + ' · ' : alarms}${fleet.site ? fleet.site.name + ' · ' : ''}takt`;
  actions.allow(Boolean(link.view && link.view.operate && fleet.site));
}

function showTopAlarm() {
  const [first, ...rest] = fleet.alarms;
  $('#top-alarm').hidden = !first;
  if (!first) return;
  const about = subjectOf(first);
  setText($('#top-alarm span'), `${rest.length ? `${rest.length + 1} alarms · ` : ''}${about ? about.id + ': ' : ''}${first.text}`);
  $('#top-alarm').onclick = () => {
    screen.lists.open('alarms');
    screen.select(about, true);
  };
}

// A tab that comes back has had its timers slowed, which is no lost connection.
document.addEventListener('visibilitychange', () => { if (!link.problem) link.received = performance.now(); });
setInterval(showLink, 1000);
poll();
pollLastHour();
