package assets_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"

	"github.com/larder-go/larder/assets"
)

func TestLoadersContextEndsWheneverItIsFirstAsked(t *testing.T) {
	ended := func(ctx context.Context) [3]any {
		select {
		case <-ctx.Done():
			return [3]any{true, ctx.Err(), context.Cause(ctx)}
		default:
			return [3]any{false, ctx.Err(), context.Cause(ctx)}
		}
	}
	live, cancelled := [3]any{false, nil, nil}, [3]any{true, context.Canceled, context.Canceled}
	for _, early := range []bool{true, false} {
		for _, unload := range []bool{true, false} {
			run(t, setup{}, func(w *world) {
				contexts, goOn := make(chan context.Context), make(chan struct{})
				w.register(func(c *assets.LoadContext) error { contexts <- c.Context(); <-goOn; return nil })
				h := assets.Load[probe](w.m, "a")
				ctx := <-contexts
				equal(t, "its text", fmt.Sprint(ctx), "load of a")
				equal(t, "Err while loading", ctx.Err(), nil)
				derived := ctx
				if early {
					var stop context.CancelFunc
					derived, stop = context.WithCancel(ctx)
					defer stop()
					equal(t, "while loading", ended(ctx), live)
				}
				if unload {
					h.Unload()
					defer close(goOn)
				} else {
					close(goOn)
					synctest.Wait()
				}
				equal(t, "Err afterwards", ctx.Err(), context.Canceled)
				equal(t, "afterwards", ended(ctx), cancelled)
				equal(t, "a derived context", ended(derived), cancelled)
			})
		}
	}
}
