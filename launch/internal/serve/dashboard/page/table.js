// A table of any length, of which only the rows in sight are in the document.
import { button, el, fill } from './dom.js';
import { isSelected } from './fleet.js';
import { badge } from './looks.js';

const rowHeight = 34; // pixels, as in parts.css
const spare = 6; // rows beyond each edge

export class Table {
  // Each column is [title, width, class]. cells(item) returns the item's id,
  // then its look, then texts. A click on a row selects {kind, id}.
  constructor(element, kind, columns, cells, select) {
    Object.assign(this, { element, kind, columns, cells, select, items: [], body: el('tbody'), before: el('tbody'), after: el('tbody') });
    const titles = columns.map(([title, width, classes]) => {
      const cell = el('th.' + (classes === 'number' ? classes : ''), title);
      cell.style.width = width;
      return cell;
    });
    for (const spacer of [this.before, this.after]) spacer.setAttribute('aria-hidden', 'true');
    this.none = el('p', 'Nothing to list');
    element.append(el('table', el('thead', el('tr', ...titles)), this.before, this.body, this.after), this.none);
    element.onscroll = () => this.show(this.items);
  }

  show(items) {
    this.items = items;
    this.none.hidden = items.length > 0;
    const fits = Math.ceil(this.element.clientHeight / rowHeight) + 2 * spare;
    const first = Math.max(0, Math.min(Math.floor(this.element.scrollTop / rowHeight) - spare, items.length - fits));
    const shown = items.slice(first, first + fits);
    pad(this.before, first);
    pad(this.after, items.length - first - shown.length);
    while (this.body.rows.length > shown.length) this.body.lastChild.remove();
    shown.forEach((item, i) => this.showRow(this.body.rows[i] || this.body.appendChild(this.newRow()), this.cells(item)));
  }

  newRow() {
    const row = el('tr', ...this.columns.map(([, , classes]) => el('td.' + (classes || ''))));
    // The row may show another item by the time that the click ends.
    row.onpointerdown = () => { this.pressed = row.dataset.id; };
    row.onclick = event => this.select({ kind: this.kind, id: event.detail ? this.pressed : row.dataset.id });
    return row;
  }

  showRow(row, values) {
    row.dataset.id = values[0];
    row.classList.toggle('selected', isSelected(this.kind, values[0]));
    values.forEach((value, i) => fill(row.cells[i], value, () => {
      row.cells[i].title = i === 1 ? value.word : value;
      return i === 0 ? button('link', null, value) : i === 1 ? badge(value) : value;
    }));
  }
}

function pad(spacer, rows) {
  fill(spacer, rows, () => {
    const row = el('tr');
    row.style.height = rows * rowHeight + 'px';
    return rows > 0 && row;
  });
}
