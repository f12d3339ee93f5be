package inspect

// maxPools bounds the page for a game that gives every entity a pool.
const maxPools = 500

type status struct {
	Totals totals       `json:"totals"`
	Pools  []poolStatus `json:"pools"`
	Types  []typeTotal  `json:"types"`
}

type totals struct {
	Assets      int   `json:"assets"`
	Requests    int   `json:"requests"`
	Pools       int   `json:"pools"`
	Queued      int   `json:"queued"`
	Running     int   `json:"running"`
	Waiting     int   `json:"waiting"`
	Errors      int   `json:"errors"`
	Bytes       int64 `json:"bytes"`
	KeptBytes   int64 `json:"kept_bytes"`
	CacheHits   int64 `json:"cache_hits"`
	CacheMisses int64 `json:"cache_misses"`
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
	return status{Pools: c.pools, Types: c.types, Totals: totals{
		Assets: s.Assets, Requests: s.Requests, Pools: c.poolCount,
		Queued: s.Queued, Running: s.Running, Waiting: s.Waiting, Errors: c.errors,
		Bytes: s.Bytes, KeptBytes: s.KeptBytes, CacheHits: s.CacheHits, CacheMisses: s.CacheMisses,
	}}
}
