// A building is shown one level at a time. A point's z says which level it is on.
import { $, button, el, fill, plural } from './dom.js';
import { fleet, levelIndex, lookOf, onFloor } from './fleet.js';

// shown tells whether a point of the site is on the level in sight. A point of the map has no z, and always is.
export const shown = point => point.length < 3 || levelIndex(point) === fleet.level;
export const areaLevel = area => Math.max((fleet.site.levels || []).findIndex(level => level.id === area.level), 0);
export const shownAreas = () => fleet.closed.filter(area => areaLevel(area) === fleet.level);

let cached = {};

// floor returns the level in sight as a site of its own, or the site if it has no levels.
export function floor() {
  const { site, level } = fleet;
  if (!site.levels) return site;
  if (cached.site !== site || cached.level !== level) {
    const here = (key, pointOf) => ({ [key]: (site[key] || []).filter(item => shown(pointOf(item))) });
    const lists = [here('places', p => p.at), here('lanes', l => l.line[0]), here('doors', d => d.line[0]),
      here('zones', z => (z.shape.polygon || z.shape.box || [z.shape.circle])[0]), here('vehicles', v => v.bay)];
    cached = { site, level, floor: Object.assign({ ...site.levels[level] }, ...lists) };
  }
  return cached.floor;
}

// showLevels fills the row of buttons. Each counts the vehicles on its level, and stands out if one has a fault.
export function showLevels(changed) {
  const row = $('#levels');
  const levels = (fleet.site && fleet.site.levels) || [];
  row.hidden = levels.length < 2;
  const facts = levels.map(({ id }, i) => {
    const here = fleet.vehicles.filter(v => onFloor(v) && levelIndex(v.pose) === i);
    return [id, here.length, here.some(v => lookOf(v).tone === 'fault')];
  });
  // The buttons stay as the counts change, so that a click is never lost.
  fill(row, levels.map(level => level.id), ids => ids.map((id, i) => button('level', () => {
    fleet.level = i;
    changed();
  }, id, el('span'))));
  facts.forEach(([id, count, troubled], i) => {
    const choice = row.children[i];
    choice.setAttribute('aria-pressed', i === fleet.level);
    choice.title = `Level ${id}, with ${plural(count, 'vehicle')}`;
    Object.assign(choice.lastChild, { textContent: count, className: troubled ? 'fault' : '' });
  });
}
