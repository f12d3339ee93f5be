package httpsource_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/httpsource"
	"github.com/larder-go/larder/datasource/internal/testkit"
)

// A host is a static server without a network, which counts what it is asked for and what is read of it.
type host struct {
	mu       sync.Mutex
	files    map[string][]byte
	writes   map[string]int
	down     bool
	requests int
	sent     int
	// before and after, if not nil, change a request and its response.
	before func(*http.Request)
	after  func(*http.Request, *http.Response)
}

func newHost(name string, data []byte) *host {
	h := &host{files: map[string][]byte{}, writes: map[string]int{}}
	h.put(name, data)
	return h
}

func (h *host) put(name string, data []byte) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.files["/"+name] = data
	h.writes["/"+name]++
}

func (h *host) setDown(down bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.down = down
}

// traffic returns the counts since the last call.
func (h *host) traffic() (requests, sent int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	requests, sent, h.requests, h.sent = h.requests, h.sent, 0, 0
	return requests, sent
}

func (h *host) wantTraffic(t *testing.T, what string, mostRequests, mostBytes int) {
	t.Helper()
	if requests, sent := h.traffic(); requests > mostRequests || sent > mostBytes {
		t.Errorf("%s took %d requests and %d bytes, want at most %d and %d", what, requests, sent, mostRequests, mostBytes)
	}
}

func (h *host) RoundTrip(r *http.Request) (*http.Response, error) {
	if r = r.Clone(r.Context()); h.before != nil {
		h.before(r)
	}
	h.mu.Lock()
	h.requests++
	data, version, down := h.files[r.URL.Path], h.writes[r.URL.Path], h.down
	h.mu.Unlock()
	if down || r.Context().Err() != nil {
		return nil, errors.New("connection refused")
	}
	w := httptest.NewRecorder()
	if data == nil {
		w.WriteHeader(http.StatusNotFound)
	} else {
		w.Header().Set("ETag", fmt.Sprintf(`"%d"`, version))
		http.ServeContent(w, r, "a.bin", time.Time{}, bytes.NewReader(data))
	}
	resp := w.Result()
	if h.after != nil {
		h.after(r, resp)
	}
	body := resp.Body
	resp.Body = io.NopCloser(readerFunc(func(p []byte) (int, error) {
		n, err := body.Read(p)
		h.mu.Lock()
		defer h.mu.Unlock()
		h.sent += n
		return n, err
	}))
	return resp, nil
}

func (h *host) open(t *testing.T, path string, opts httpsource.Options) datasource.Connection {
	opts.Client = &http.Client{Transport: h}
	return open(t, "http://assets.test"+path, &opts)
}

// noise returns bytes that do not compress.
func noise(seed byte, size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return string(data)
}

// level returns files whose names sort as their numbers do.
func level(count, size int) map[string]string {
	files := map[string]string{}
	for i := range count {
		files[nameOf(i)] = noise(byte(i), size)
	}
	return files
}

func nameOf(i int) string { return fmt.Sprintf("%d/%03d.png", i/100, i) }

func wantFiles(t *testing.T, c datasource.Connection, files map[string]string) {
	t.Helper()
	var readers sync.WaitGroup
	for name, want := range files {
		readers.Go(func() { testkit.WantFile(t, c, name, want) })
	}
	readers.Wait()
}

func wantKind(t *testing.T, c datasource.Connection, name string, kind error) {
	t.Helper()
	if _, err := testkit.Read(t, c, name); !errors.Is(err, kind) {
		t.Errorf("%s gave %v, want %v", name, err, kind)
	}
}
