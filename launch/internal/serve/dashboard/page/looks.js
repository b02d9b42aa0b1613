// How each status looks. Every one has a shape as well as a colour.
import { el } from './dom.js';

// Shapes in a square from -8 to 8.
const solid = {
  arrow: 'M6.5 0-5 5.5-2.2 0-5-5.5Z',
  block: 'M-4.2-4.2h8.4v8.4h-8.4Z',
  hourglass: 'M-4.5-5.5h9L0.8 0l3.7 5.5h-9L-0.8 0Z',
  pause: 'M-4.3-5h2.8v10h-2.8ZM1.5-5h2.8v10H1.5Z',
  play: 'M-4-5.5 5.5 0-4 5.5Z',
  dot: 'M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0',
  bolt: 'M2-7-4.5 1h3.8L-2 7l6.5-8H.7Z',
  diamond: 'M0-6.5 6.5 0 0 6.5-6.5 0Z',
};
const outline = {
  backwards: 'M6.5 0-5 5.5V-5.5Z',
  ring: 'M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0',
  cross: 'M-4-4 4 4M4-4-4 4',
  bang: 'M0-5.5v6.5M0 5v.2',
  query: 'M-3-3a3 3 0 1 1 4.5 2.6C.4.3 0 .8 0 2M0 5.5v.2',
  check: 'M-5 .5-1.5 4 5-4',
  station: 'M0-6 6 0 0 6-6 0Z',
  dotted: 'M-1.5-4.5 0-6l1.5 1.5M4.5-1.5 6 0 4.5 1.5M1.5 4.5 0 6l-1.5-1.5M-4.5 1.5-6 0l1.5-1.5',
  target: 'M-4.5-4.5h9v9h-9Z',
  bay: 'M-6-2.5V-6h3.5M2.5-6H6v3.5M6 2.5V6H2.5M-2.5 6H-6V2.5',
  parking: 'M-3 6V-6h3.6a3.4 3.4 0 0 1 0 6.8H-3',
  plus: 'M0-5.5v11M-5.5 0h11',
  chevron: 'M-4.5-2 0 2.5 4.5-2',
  minus: 'M-5.5 0h11',
  area: 'M-6-6H6V6H-6ZM-6 1l7-7M-1 6l7-7',
  alarm: 'M0-6.5 7 6H-7ZM0-1.5v3M0 3.8v.1',
  theme: 'M0-6a6 6 0 1 0 0 12a6 6 0 1 0 0-12V6M2-5V5M4-3.5v7',
};
outline.fit = outline.bay;

const look = (tone, shape, word) => ({ tone, shape, word });

const vehicleLooks = {
  driving: look('driving', 'arrow', 'Driving'),
  working: look('working', 'block', 'Working'),
  waiting: look('waiting', 'hourglass', 'Waiting'),
  idle: look('idle', 'ring', 'Idle'),
  paused: look('paused', 'pause', 'Paused'),
  stalled: look('fault', 'bang', 'Stalled'),
  broken: look('fault', 'cross', 'Broken'),
  blind: look('fault', 'bang', 'No odometry'),
  standby: look('fault', 'bang', 'Standby'),
  silent: look('fault', 'query', 'Silent'),
  removed: look('idle', 'minus', 'Removed'),
  unknown: look('idle', 'query', 'Unheard'),
};

// In the order in which an operator wants to see them.
export const taskLooks = {
  failed: look('fault', 'cross', 'Failed'),
  blocked: look('fault', 'alarm', 'Blocked'),
  running: look('working', 'diamond', 'Running'),
  assigned: look('ink', 'station', 'Assigned'),
  pending: look('idle', 'dotted', 'Pending'),
  done: look('idle', 'check', 'Done'),
  cancelled: look('idle', 'minus', 'Cancelled'),
};

export const vehicleLook = status => vehicleLooks[status] || vehicleLooks.unknown;

// groupOf names all the statuses of one tone.
export const groupOf = tone => (tone === 'fault' ? 'stopped' : tone);

export function icon(shape) {
  const make = tag => document.createElementNS('http://www.w3.org/2000/svg', tag);
  const svg = make('svg');
  svg.setAttribute('viewBox', '-8 -8 16 16');
  svg.setAttribute('class', solid[shape] ? 'icon solid' : 'icon');
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(make('path')).setAttribute('d', solid[shape] || outline[shape]);
  return svg;
}

export const badge = ({ tone, shape, word }) => el('span.badge.' + tone, icon(shape), el('span', word));
export const swatch = (classes, word) => el('span.badge', el('i.swatch.' + classes), word);

// bar shows shares of a whole: a list of [tone, amount].
export function bar(parts) {
  return parts.filter(([, amount]) => amount > 0).map(([tone, amount]) => {
    const part = el('i.' + tone);
    part.style.flex = `${amount * 1000} 0 1px`;
    return part;
  });
}

const paths = {};

// stamp draws a shape on a canvas, about `radius` pixels to each side of a point.
export function stamp(pen, shape, colour, x, y, radius, angle = 0) {
  const path = paths[shape] || (paths[shape] = new Path2D(solid[shape] || outline[shape]));
  pen.save();
  pen.translate(x, y);
  pen.rotate(-angle);
  pen.scale(radius / 6, radius / 6);
  pen.fillStyle = pen.strokeStyle = colour;
  pen.lineWidth = Math.max(1.8, 7 / radius);
  if (solid[shape]) pen.fill(path); else pen.stroke(path);
  pen.restore();
}

// colours holds the present theme's, for the canvases.
export const colours = {};

const colourNames = 'card soft line ink muted accent on-colour outside floor rule solid edge driving working waiting idle paused fault heat';

// followTheme applies the user's choice or else the system's, and returns a function that switches it.
export function followTheme(changed) {
  const system = matchMedia('(prefers-color-scheme: dark)');
  let chosen = remembered();
  const apply = () => {
    document.documentElement.dataset.theme = chosen || (system.matches ? 'dark' : 'light');
    const style = getComputedStyle(document.body);
    for (const name of colourNames.split(' ')) colours[name] = style.getPropertyValue('--' + name).trim();
    colours.font = style.fontFamily;
    changed();
  };
  system.addEventListener('change', apply);
  apply();
  return () => {
    const dark = document.documentElement.dataset.theme !== 'dark';
    chosen = dark === system.matches ? '' : dark ? 'dark' : 'light';
    remembered(chosen);
    apply();
  };
}

function remembered(theme) {
  try {
    if (theme !== undefined) localStorage.setItem('takt-theme', theme);
    return localStorage.getItem('takt-theme');
  } catch (_) { // a browser may deny storage
    return '';
  }
}
