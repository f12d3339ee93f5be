package inspect

import (
	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/tasking"
)

// maxPools bounds the page for a game that gives every entity a pool.
const maxPools = 500

type status struct {
	Totals   totals           `json:"totals"`
	Pools    []poolStatus     `json:"pools"`
	Types    []typeTotal      `json:"types"`
	InFlight map[string]gauge `json:"in_flight"`
}

type gauge struct {
	Used int64 `json:"used"`
	Max  int64 `json:"max"`
}

// gauges leaves out the bounds that the manager does not have.
func gauges(f assets.InFlight) map[string]gauge {
	named := map[string]gauge{}
	for name, g := range map[string]tasking.Gauge{
		"workers": f.Workers, "reads": f.Reads, "bytes": f.Bytes, "uploads": f.Uploads,
		"waiting": f.Waiting, "waiting_bytes": f.WaitingBytes,
		"cache_writes": f.CacheWrites, "cache_held": f.CacheHeld, "cache_held_bytes": f.CacheHeldBytes,
	} {
		if g.Max > 0 {
			named[name] = gauge(g)
		}
	}
	return named
}

type totals struct {
	Assets       int   `json:"assets"`
	Requests     int   `json:"requests"`
	Pools        int   `json:"pools"`
	Queued       int   `json:"queued"`
	Running      int   `json:"running"`
	Waiting      int   `json:"waiting"`
	Errors       int   `json:"errors"`
	Bytes        int64 `json:"bytes"`
	KeptBytes    int64 `json:"kept_bytes"`
	CacheHits    int64 `json:"cache_hits"`
	CacheMisses  int64 `json:"cache_misses"`
	CacheSkipped int64 `json:"cache_skipped"`
}

type poolStatus struct {
	Name       string  `json:"name"`
	Total      int     `json:"total"`
	Loading    int     `json:"loading"`
	Failed     int     `json:"failed"`
	Bytes      int64   `json:"bytes"`
	Progress   float64 `json:"progress"`
	Work       float64 `json:"work"`
	BytesDone  int64   `json:"bytes_done"`
	BytesTotal int64   `json:"bytes_total"`
}

func (h *handler) status() status {
	c, s := h.catalog.current(), h.m.Stats()
	return status{Pools: c.pools, Types: c.types, InFlight: gauges(h.m.InFlight()), Totals: totals{
		Assets: s.Assets, Requests: s.Requests, Pools: c.poolCount,
		Queued: s.Queued, Running: s.Running, Waiting: s.Waiting, Errors: c.errors,
		Bytes: s.Bytes, KeptBytes: s.KeptBytes, CacheHits: s.CacheHits, CacheMisses: s.CacheMisses, CacheSkipped: s.CacheSkipped,
	}}
}
