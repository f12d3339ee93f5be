// The table of assets. The handler searches and sorts, and the page holds only the rows in view.
import {$, bytes, count, get, html, select, selectedKey, serial, show, stateBadge} from './dom.js';

const rowHeight = 27;
const margin = 100; // rows fetched beyond each edge of the view
const maxExtent = 8e6; // browsers limit an element's height

const scroller = $('scroller');
let sort = 'path', descending = false;
let page = {total: 0, matched: 0, offset: 0, assets: []};

const rowsInView = () => Math.max(1, Math.floor(scroller.clientHeight / rowHeight) - 1);
const rowsOutOfView = () => Math.max(0, page.matched - rowsInView());
const scrollRange = () => Math.min(rowsOutOfView() * rowHeight, maxExtent);
const firstInView = () => Math.round(Math.min(scroller.scrollTop / (scrollRange() || 1), 1) * rowsOutOfView());

function row(asset, selected) {
  if (!asset) return html('tr', {}, html('td', {colspan: 5}));
  const name = asset.path.lastIndexOf('/') + 1;
  return html('tr', {class: asset.key === selected && 'selected', click: () => select(asset.key)},
    html('td', {title: asset.path}, html('div', {class: 'path'},
      html('span', {class: 'folder'}, html('bdi', {dir: 'ltr'}, asset.path.slice(0, name))), html('span', {}, asset.path.slice(name)))),
    html('td', {title: asset.type}, asset.type),
    html('td', {title: asset.error}, stateBadge(asset)),
    [bytes(asset.bytes), count(asset.version), count(asset.requests)].map(n => html('td', {class: 'number'}, n)));
}

// draw returns whether it had every row that is in view.
function draw() {
  $('extent').style.height = `${scroller.clientHeight + scrollRange()}px`;
  const first = firstInView();
  const assets = Array.from({length: Math.min(rowsInView(), page.matched)}, (_, i) => page.assets[first + i - page.offset]);
  const selected = selectedKey();
  show($('rows'), [assets, selected], () => assets.map(a => row(a, selected)));
  $('count').textContent = page.matched === page.total ? count(page.total) : `${count(page.matched)} of ${count(page.total)}`;
  return assets.every(Boolean);
}

export const refreshTable = serial(async () => {
  page = await get('assets.json', {
    q: $('search').value,
    state: $('state').value,
    sort: (descending ? '-' : '') + sort,
    offset: Math.max(0, firstInView() - margin),
    limit: rowsInView() + 2 * margin,
  });
  draw();
});

function redraw() {
  if (!draw()) refreshTable();
}

function restart() {
  scroller.scrollTop = 0;
  refreshTable();
}

const headers = [...scroller.querySelectorAll('th')];

function markSort() {
  for (const th of headers) th.ariaSort = th.dataset.sort !== sort ? null : descending ? 'descending' : 'ascending';
}

for (const th of headers) {
  th.addEventListener('click', () => {
    descending = th.dataset.sort === sort ? !descending : th.classList.contains('number');
    sort = th.dataset.sort;
    markSort();
    restart();
  });
}
markSort();

scroller.addEventListener('keydown', event => {
  const step = {ArrowDown: 1, ArrowUp: -1}[event.key];
  if (!step) return;
  event.preventDefault();
  const first = firstInView(), current = page.assets.findIndex(a => a.key === selectedKey());
  const next = current < 0 ? first : page.offset + current + step;
  const asset = page.assets[next - page.offset];
  if (!asset) return;
  location.replace(`#${asset.key}`);
  const top = Math.min(next, Math.max(first, next - rowsInView() + 1));
  scroller.scrollTop = top / (rowsOutOfView() || 1) * scrollRange();
});

addEventListener('keydown', event => {
  if (event.key !== '/' || event.target === $('search')) return;
  event.preventDefault();
  $('search').focus();
});

$('search').addEventListener('input', restart);
$('state').addEventListener('change', restart);
scroller.addEventListener('scroll', redraw);
addEventListener('hashchange', draw);
new ResizeObserver(redraw).observe(scroller);
