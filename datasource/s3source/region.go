package s3source

import (
	"context"
	"net/http"
	"sync/atomic"
	"time"
)

// A locator has one request ask for a bucket's region while the others wait. Left
// to itself, minio asks once for each request that starts before the first answer.
type locator struct {
	turn     chan struct{} // holds a value while somebody asks
	found    atomic.Bool
	failures atomic.Uint64
	err      error // the latest failure; guarded by turn
}

func (b *bucket) locate(ctx context.Context) error {
	l := &b.locator
	if b.region != "" || l.found.Load() {
		return nil
	}
	before := l.failures.Load()
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if l.found.Load() {
		return nil
	} else if l.failures.Load() != before {
		return l.err
	}
	_, err := b.client.GetBucketLocation(ctx, b.name) // minio remembers the answer
	if err == nil {
		l.found.Store(true)
		return nil
	}
	if err = b.classify(err, false); ctx.Err() == nil {
		l.err = err
		l.failures.Add(1)
	}
	return err
}

// expiresMender rewrites Expires, because minio fails a whole response whose date it
// cannot parse. RFC 9111 says that such a value, and "0" above all, means the past.
type expiresMender struct{ http.RoundTripper }

func (m expiresMender) RoundTrip(req *http.Request) (*http.Response, error) {
	resp, err := m.RoundTripper.RoundTrip(req)
	if err == nil && resp.Header.Get("Expires") != "" {
		when, err := http.ParseTime(resp.Header.Get("Expires"))
		if err != nil {
			when = time.Unix(0, 0)
		}
		resp.Header.Set("Expires", when.UTC().Format(http.TimeFormat))
	}
	return resp, err
}
