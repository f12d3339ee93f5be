// The selected asset.
import {$, breakdown, bytes, count, duration, get, html, plural, reportConnection, select, selectedKey, serial, show, stateBadge} from './dom.js';
import {graph} from './graph.js';

const panel = $('detail');

async function reload(key) {
  try {
    await fetch(`reload?key=${key}`, {method: 'POST'});
  } catch {
    reportConnection(false);
  }
  refreshDetail();
}

function onSave(a) {
  if (a.dirty) return 'Changed, and waits for a manual reload';
  return a.watched ? 'Watched' : 'Not watched: reloads are off, or its source cannot watch';
}

function facts(a) {
  const last = a.last_load;
  return html('dl', {id: 'facts'}, [
    ['State', stateBadge(a), a.error && a.state === 'ready' && ' — it keeps its last good value'],
    ['Type', a.type],
    ['Version', count(a.version)],
    ['Size', bytes(a.bytes)],
    ['Source', a.source],
    a.params && ['Parameters', a.params],
    ['Priority', a.priority],
    ['File', onSave(a)],
    a.files.length && ['Also reads', ...a.files.map(f => html('div', {}, f))],
    last && ['Last load', duration(last.end - last.start), html('div', {class: 'hint'}, breakdown(last))],
  ].filter(Boolean).flatMap(([name, ...value]) => [html('dt', {}, name), html('dd', {}, value)]));
}

function picture(a) {
  const {width, height} = a.picture;
  return html('figure', {},
    html('div', {}, html('img', {id: 'picture', class: height < 150 && 'small', alt: a.path, src: `picture.png?key=${a.key}&version=${a.version}`})),
    html('figcaption', {class: 'hint'}, `${count(width)} × ${count(height)}`));
}

function holder(h) {
  const who = h.kept_alive ? 'Keep-alive' : plural(h.requests, 'request');
  const chain = h.through.flatMap((step, i) => [i ? ' → ' : ', through ', html('a', {href: `#${step.key}`}, step.path)]);
  return html('li', {}, who, h.pool && [' in the pool ', html('b', {}, h.pool)], chain);
}

const deselect = () => select('');

const title = (...parts) => html('div', {class: 'title'}, parts,
  html('button', {id: 'close', title: 'Close (Esc)', 'aria-label': 'Close', click: deselect}, '×'));

function details(a) {
  return [
    title(html('h2', {}, a.path), html('button', {id: 'reload', click: () => reload(a.key)}, 'Reload')),
    a.error && html('pre', {id: 'error'}, html('b', {class: 'bad'}, a.code), '\n', a.error),
    a.picture && picture(a),
    facts(a),
    html('h3', {}, 'Kept in memory by'),
    html('ul', {id: 'holders'}, a.held_by.map(holder), a.more_holders && html('li', {class: 'hint'}, 'Perhaps more; the search stopped here.')),
    html('h3', {}, 'Dependencies'),
    a.graph.edges.length ? graph(a.graph, a.key, panel.clientWidth - 28) : html('p', {class: 'hint'}, 'It needs no other asset, and none needs it.'),
  ];
}

export const refreshDetail = serial(async () => {
  const key = selectedKey();
  const asset = key && await get('asset.json', {key});
  const focused = panel.contains(document.activeElement) && document.activeElement.id;
  panel.hidden = !key; // the table takes its room
  show(panel, [asset, panel.offsetWidth], () => asset ? details(asset) : key && title(html('p', {class: 'hint'}, 'This asset is no longer loaded.')));
  if (focused) $(focused)?.focus({preventScroll: true});
});

addEventListener('hashchange', refreshDetail);
addEventListener('keydown', event => {
  if (event.key === 'Escape' && event.target !== $('search') && selectedKey()) deselect();
});
