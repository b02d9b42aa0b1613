// Moments on the job clock, as people read them: a plant goes by the time of day, and a simulated run by its own clock.
import { clock } from './dom.js';
import { fleet } from './fleet.js';

const two = n => String(n).padStart(2, '0');

// dateAt returns the date at which the job clock reads so many seconds.
export const dateAt = seconds => new Date(1000 * (fleet.day.origin + seconds / fleet.day.speed));

// timeOfDay names the day too, unless it is today.
export function timeOfDay(date, withSeconds = true) {
  const time = `${two(date.getHours())}:${two(date.getMinutes())}${withSeconds ? ':' + two(date.getSeconds()) : ''}`;
  const today = date.toDateString() === new Date().toDateString();
  return today ? time : `${date.toLocaleDateString('en', { month: 'short', day: 'numeric' })} ${time.slice(0, 5)}`;
}

export const when = (seconds, withSeconds = true) => (fleet.day ? timeOfDay(dateAt(seconds), withSeconds) : clock(seconds));

// firstTick returns the first round moment from one on, for an axis with a tick every so many seconds.
export function firstTick(from, step) {
  const zone = -60 * new Date().getTimezoneOffset();
  const shift = fleet.day ? (fleet.day.origin + zone) * fleet.day.speed : 0;
  return Math.ceil((from + shift) / step) * step - shift + (fleet.day ? 0.01 : 0);
}

// localInput writes a date as an input of the type datetime-local takes it.
export const localInput = date => new Date(date - 60000 * date.getTimezoneOffset()).toISOString().slice(0, 16);

// lasting writes a long time in words that cannot be taken for a time of day.
export function lasting(seconds) {
  if (seconds < 100) return `${Math.round(seconds)} s`;
  return seconds < 6000 ? `${Number((seconds / 60).toFixed(seconds < 600 ? 1 : 0))} min` : `${(seconds / 3600).toFixed(1)} h`;
}
