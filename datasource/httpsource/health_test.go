package httpsource_test

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/httpsource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"golang.org/x/sync/errgroup"
)

// readMany reads as the engine does, 32 at once, and returns how many failed.
func readMany(t *testing.T, c datasource.Connection, count int) int {
	var failed atomic.Int32
	var reads errgroup.Group
	reads.SetLimit(32)
	for i := range count {
		reads.Go(func() error {
			if _, err := testkit.Read(t, c, fmt.Sprint(i)); errors.Is(err, datasource.ErrTryAgain) {
				failed.Add(1)
			} else if err != nil {
				return err
			}
			return nil
		})
	}
	testkit.Check(t, reads.Wait())
	return int(failed.Load())
}

func TestADeadServerFailsALevelSoonAndIsTriedAgain(t *testing.T) {
	for _, status := range []int{0, http.StatusBadGateway, http.StatusServiceUnavailable} {
		synctest.Test(t, func(t *testing.T) {
			var up atomic.Bool
			c := scripted(func(_ *http.Request, resp *http.Response) error {
				if up.Load() {
					return nil
				} else if resp.StatusCode = status; status == 0 {
					return errors.New("connection refused")
				}
				return nil
			}).open(t, "")
			start := time.Now()
			if failed := readMany(t, c, 1000); failed != 1000 || time.Since(start) > 3*time.Second {
				t.Errorf("status %d: %d failed in %v", status, failed, time.Since(start))
			}
			up.Store(true)
			time.Sleep(time.Second)
			if failed := readMany(t, c, 100); failed != 0 {
				t.Errorf("status %d: %d failed once the server was back", status, failed)
			}
		})
	}
}

func TestALimitOnTheRateFailsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var last time.Time
		c := scripted(func(_ *http.Request, resp *http.Response) error {
			time.Sleep(20 * time.Millisecond)
			mu.Lock()
			defer mu.Unlock()
			if time.Since(last) < 10*time.Millisecond {
				resp.StatusCode = http.StatusServiceUnavailable
			} else {
				last = time.Now()
			}
			return nil
		}).open(t, "")
		start := time.Now()
		if failed := readMany(t, c, 1825); failed != 0 || time.Since(start) > 30*time.Second {
			t.Errorf("%d failed in %v; at the limit it takes 18s", failed, time.Since(start))
		}
	})
}

func TestOneFileThatIsNeverServedDoesNotHoldUpTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := scripted(func(r *http.Request, resp *http.Response) error {
			if time.Sleep(20 * time.Millisecond); r.URL.Path == "/7" {
				resp.StatusCode = http.StatusServiceUnavailable
			}
			return nil
		}).open(t, "")
		start := time.Now()
		if failed := readMany(t, c, 2000); failed != 1 || time.Since(start) > 6*time.Second {
			t.Errorf("%d failed in %v", failed, time.Since(start))
		}
	})
}

func TestAFailedReadIsReportedThoughAnotherGotTheFirstAnswer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHost("a", []byte("a"))
		h.put("b", []byte("b"))
		h.setDown(true)
		c := h.open(t, "", httpsource.Options{Retries: -1})
		w := testkit.StartWatch(t, c, "a")
		h.setDown(false)
		testkit.WantFile(t, c, "b", "b")
		w.Want("a")
	})
}

func TestForbiddenCanMeanMissing(t *testing.T) {
	forbidding := scripted(func(_ *http.Request, resp *http.Response) error {
		resp.StatusCode = http.StatusForbidden
		return nil
	})
	_, err := testkit.Read(t, forbidding.open(t, ""), "a")
	testkit.WantMessage(t, err, "ForbiddenMissing")
	base := newHost("a", []byte("base")).open(t, "", httpsource.Options{})
	content := datasource.NewOverlay(base, forbidding.open(t, "#missing=403"))
	testkit.WantFile(t, content, "a", "base")
	wantKind(t, content, "b", fs.ErrNotExist)
}
