// The list of what has happened: tasks, alarms and operators' acts, newest first.
import { get } from './api.js';
import { $, button, el, fill } from './dom.js';
import { icon, taskLooks } from './looks.js';
import { timeOfDay } from './time.js';

const pageSize = 100;
const refreshEvery = 5000; // ms
const typingPause = 250; // ms without a key before a search is sent

const looks = {
  raised: { tone: 'fault', shape: 'alarm', word: 'Alarm' },
  cleared: { tone: 'working', shape: 'check', word: 'Alarm ended' },
  charged: { tone: 'working', shape: 'bolt', word: 'Charged' },
};

export class History {
  constructor(select) {
    Object.assign(this, { select, list: $('#history-list'), kind: $('#history-kind'), search: '', events: [], asked: 0, query: 0 });
    this.kind.onchange = () => this.load();
  }

  // show is called again and again while the list is open.
  show(search) {
    if (search !== this.search) {
      this.search = search;
      clearTimeout(this.typing);
      this.typing = setTimeout(() => this.load(), typingPause);
    } else if (performance.now() > this.asked + refreshEvery && !this.paged) {
      this.load();
    }
  }

  // load asks for the newest events or, with a cursor, for older ones.
  async load(cursor) {
    const query = ++this.query;
    Object.assign(this, { asked: performance.now(), paged: Boolean(cursor) });
    let [next, problem] = ['', ''];
    try {
      const page = await get('history', { kind: this.kind.value, search: this.search, order: 'newest', limit: pageSize, cursor });
      if (query !== this.query) return; // the answer to an earlier search
      [this.events, next] = [cursor ? [...this.events, ...page.events] : page.events, page.next];
    } catch (error) {
      problem = error.message;
    }
    fill(this.list, [this.events.map(e => e.id), next, problem], () => [
      problem && el('p.fault', problem),
      ...this.events.map(e => this.row(e)),
      !problem && !this.events.length && !next && el('p', 'Nothing found'),
      next && el('p', button('', () => this.load(next), 'Older')),
      this.paged && el('p', button('', () => this.load(), 'Back to the newest')),
    ]);
  }

  row(e) {
    const look = (e.kind === 'task' && taskLooks[e.what]) || looks[e.what] || { tone: e.refused ? 'fault' : 'ink', shape: 'dot', word: e.what };
    const about = ['task', 'vehicle', 'area', 'device'].filter(kind => e[kind]).map(kind => button('link', () => this.select({ kind, id: e[kind] }), e[kind]));
    const what = [look.word, e.refused && 'refused', e.user && 'by ' + e.user].filter(Boolean).join(' · ');
    return el('div.alarm.' + look.tone, icon(look.shape),
      el('div', el('span.subjects', ...about, el('span', what)), e.text && el('p.quiet', e.text)),
      el('span.quiet.number', timeOfDay(new Date(e.time))));
  }
}
