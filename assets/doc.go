// Package assets loads a game's or a tool's files in the background, and
// reloads them when they are saved.
//
//	src, err := datasource.OpenDir("content", nil)
//	if err != nil { … }
//	defer src.Close()
//	m, err := assets.New(src, nil)
//	if err != nil { … }
//	defer m.Close()
//	if err := m.Install(images.Module()); err != nil { … }
//
//	level := pool.New("level-1")
//	hero := assets.Load[*image.RGBA](m, "sprites/hero.png", assets.In(level))
//	if err := level.Wait(ctx); err != nil { … }
//
//	img, ok := hero.Get() // every frame; the new picture once hero.png is saved
//	level.Unload()
//
// # Requests and assets
//
// Each call of [Load] is a request, with an ID of its own and a [Handle].
// Requests for the same source, path, type and parameters share one asset,
// which lives while a request, a parent asset or [Options].KeepAlive holds it.
// A [Loader] makes the asset's value from bytes.
//
// # Values
//
// A value is published only when it is whole, and never changes afterwards: a
// reload publishes another. Readers share it, so they must not change it either.
//
// # Reloads
//
// Where the source can watch, every asset ends up with what its files hold
// after the last write, whatever raced with its load. Bytes that did not change
// make no new version. A change rebuilds each dependent asset once, children
// first, and no value mixes old and new versions of one dependency.
//
// A failed reload or a deleted file keeps the last good value and sets
// [Handle.Err], as it does on every asset above. An asset that has failed, even
// one whose file never existed, heals when the cause is mended. On Linux and Windows a file
// is not reloaded while its writer has it open, up to the watcher's cap;
// elsewhere a quiet period decides.
//
// # Under pressure
//
// What loads in flight hold is bounded by [Options], not by the number of requests,
// and no bound keeps a load that somebody waits for from starting. Whatever a request
// waits for runs at that request's priority or above. No call waits long for another
// goroutine's bulk work, such as the unloading of a large pool.
//
// A failure that may pass ([CodeTryAgain], [CodeTooManyFiles], [CodeTimedOut]) is
// reported, and then tried again with backoff while anything holds the asset.
package assets
