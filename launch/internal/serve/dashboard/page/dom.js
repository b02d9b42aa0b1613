// Small helpers for the document. Text only ever goes into text nodes.

export const $ = (selector, within = document) => within.querySelector(selector);

// el('p.quiet', 'text', child) makes an element with classes and children.
export function el(name, ...children) {
  const [tag, ...classes] = name.split('.');
  const element = document.createElement(tag);
  element.className = classes.join(' ');
  element.append(...children.filter(child => child || child === 0));
  return element;
}

export function button(classes, onClick, ...children) {
  const element = el('button.' + classes, ...children);
  element.type = 'button';
  element.addEventListener('click', onClick);
  return element;
}

export function setText(element, text) {
  if (element.textContent !== String(text)) element.textContent = text;
}

const shown = new WeakMap();

// fill builds an element's children anew only when its data has changed, so
// that a button is not swapped under a finger, nor a selection of text lost.
export function fill(element, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(element) === key) return;
  shown.set(element, key);
  element.replaceChildren(...[].concat(build(data)).filter(Boolean));
}

// clock writes seconds as m:ss, or h:mm:ss.
export function clock(seconds) {
  const s = Math.max(0, Math.floor(seconds + 1e-6));
  const two = n => String(n).padStart(2, '0');
  const minutes = Math.floor(s / 60);
  return minutes < 60 ? `${minutes}:${two(s % 60)}` : `${Math.floor(minutes / 60)}:${two(minutes % 60)}:${two(s % 60)}`;
}

export const duration = seconds => (seconds < 100 ? `${Number(seconds.toFixed(seconds < 10 ? 1 : 0))} s` : clock(seconds));
export const count = n => n.toLocaleString('en');
export const plural = (n, word) => `${count(n)} ${word}${n === 1 ? '' : 's'}`;
export const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
export const byName = new Intl.Collator('en', { numeric: true }).compare;

// tip shows text beside the pointer or, without text, nothing.
export function tip(text, event) {
  const box = $('#tip');
  box.hidden = !text;
  if (!text) return;
  setText(box, text);
  box.style.left = clamp(event.clientX + 14, 0, innerWidth - box.offsetWidth - 8) + 'px';
  box.style.top = event.clientY + (event.clientY > innerHeight - 90 ? -box.offsetHeight - 12 : 16) + 'px';
}

export function toast(text, bad) {
  const line = el(bad ? 'p.fault' : 'p', text);
  $('#toasts').append(line);
  setTimeout(() => line.remove(), bad ? 9000 : 4000);
}
