// The totals, the pools, work in flight, and memory by type.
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
    s.cache_skipped && ['Writes skipped', count(s.cache_skipped)],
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

const bounds = [
  ['workers', 'Workers', count, 'Loads that compute. Options.Workers sets the bound.'],
  ['reads', 'Reads', count, 'Reads that wait for the busiest source. Options.IOWorkers sets the bound.'],
  ['bytes', 'Bytes', bytes, 'What loaders have read and not finished with. Options.MaxBytesInFlight sets the bound.'],
  ['uploads', 'Uploads', count, 'Loads that wait in OnMain, or are on their way there. Options.MaxUploads sets the bound.'],
  ['waiting', 'Waiting', count, 'Loaders of one type and source that wait for other assets, for room or for the main goroutine.'],
  ['waiting_bytes', 'Holding', bytes, 'What the waiting loaders of one type and source have read. Options.MaxBytesInFlight sets the bound.'],
  ['cache_writes', 'Cache writes', count, 'Values that wait to be written to the decoded cache.'],
  ['cache_held', 'Of unloaded values', count, 'Cache writes of values that live only to be written.'],
  ['cache_held_bytes', 'Holding', bytes, 'The size of the values that live only to be written.'],
];

const nearlyFull = 7 / 8; // the last eighth of the uploads is kept for loads that somebody waits for

function inFlight(gauges) {
  return bounds.filter(([key]) => gauges[key]).map(([key, name, format, title]) => {
    const {used, max} = gauges[key], amount = `${format(used)} of ${format(max)}`;
    return html('li', {title, class: used >= max * nearlyFull && 'full'},
      html('div', {class: 'line'}, html('span', {}, name), html('span', {class: !used && 'hint'}, amount)),
      bar(amount, {used: Math.min(used / max, 1)}));
  });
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
  show($('in-flight'), status.in_flight, inFlight);
  show($('types'), status.types, types);
});
