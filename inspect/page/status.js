// The totals, the pools, and memory by type.
import {$, bytes, count, get, html, plural, serial, show} from './dom.js';

function bar(label, parts) {
  const fills = Object.entries(parts).map(([name, share]) => {
    const fill = html('div', {class: name});
    fill.style.width = `${share * 100}%`;
    return fill;
  });
  return html('div', {class: 'bar', role: 'img', 'aria-label': label}, fills);
}

const heading = (name, size) =>
  html('div', {class: 'line'}, html('b', {title: name}, name), html('span', {}, bytes(size)));

function totals(s) {
  const lookups = s.cache_hits + s.cache_misses;
  return [
    ['Assets', count(s.assets)],
    ['Memory', bytes(s.bytes)],
    s.kept_bytes && ['Kept alive', bytes(s.kept_bytes)],
    ['Requests', count(s.requests)],
    ['Queued', count(s.queued)],
    ['Running', count(s.running)],
    ['Waiting', count(s.waiting)],
    lookups && ['Cache hits', `${Math.round(100 * s.cache_hits / lookups)}%`],
    ['Errors', count(s.errors), s.errors && 'bad'],
  ].filter(Boolean).map(([name, value, tone]) => html('div', {}, html('dt', {}, name), html('dd', {class: tone || ''}, value)));
}

function pool(p) {
  const failed = p.total ? p.failed / p.total : 0, percent = `${Math.floor(p.work * 100)}%`;
  return html('li', {},
    heading(p.name, p.bytes),
    bar(percent, {done: Math.max(p.work - failed, 0), failed}),
    html('div', {class: 'line hint'},
      html('span', {}, `${count(p.total - p.loading)} of ${count(p.total)}`,
        p.failed && html('span', {class: 'bad'}, ` · ${count(p.failed)} failed`)),
      html('span', {}, percent)));
}

function types(all) {
  const total = all.reduce((sum, t) => sum + t.bytes, 0) || 1;
  return all.map(t => html('li', {},
    heading(t.type, t.bytes),
    bar(`${Math.round(100 * t.bytes / total)}%`, {share: t.bytes / total}),
    html('div', {class: 'hint'}, plural(t.assets, 'asset'))));
}

export const refreshStatus = serial(async () => {
  const status = await get('status.json');
  show($('totals'), status.totals, totals);
  const unlisted = status.totals.pools - status.pools.length;
  const note = unlisted ? `And ${count(unlisted)} more.` : !status.pools.length && 'No request is in a pool.';
  show($('pools'), [status.pools, note], () => [status.pools.map(pool), note && html('li', {class: 'hint'}, note)]);
  show($('types'), status.types, types);
});
