package sourcetest_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/sourcetest"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func memory(t *testing.T) *datasource.Memory {
	m := datasource.NewMemory()
	testkit.Check(t, m.Apply(sourcetest.Files()))
	return m
}

func changer(m *datasource.Memory) func(string, []byte) error {
	return func(name string, data []byte) error { return m.Apply(map[string][]byte{name: data}) }
}

func conform(t *testing.T, c datasource.Connection, change func(string, []byte) error) {
	t.Helper()
	testkit.Check(t, sourcetest.TestSource(t.Context(), c, &sourcetest.Options{Change: change}))
}

func TestFoldersConform(t *testing.T) {
	for _, opts := range []datasource.DirOptions{{}, {Confined: true}, {Portable: true}, {Poll: 10 * time.Millisecond}} {
		t.Run(fmt.Sprintf("%+v", opts), func(t *testing.T) {
			t.Parallel()
			dir, err := datasource.OpenDir(testkit.Folder(t, sourcetest.Files()), &opts)
			testkit.Check(t, err)
			conform(t, dir, nil)
		})
	}
}

func TestAFileSystemConforms(t *testing.T) {
	dir := testkit.Folder(t, sourcetest.Files())
	conform(t, datasource.FromFS(os.DirFS(dir)), testkit.Changer(dir))
}

func TestAZipConforms(t *testing.T) {
	m, out := memory(t), filepath.Join(t.TempDir(), "a.zip")
	repack := func(name string, data []byte) error {
		err := changer(m)(name, data)
		_, packErr := datasource.WritePack(t.Context(), out, m, nil)
		return errors.Join(err, packErr)
	}
	testkit.Check(t, repack("hello.txt", []byte("hello")))
	z, err := datasource.OpenZip(out, nil)
	testkit.Check(t, err)
	conform(t, z, repack)
}

func TestACacheConforms(t *testing.T) {
	m := memory(t)
	c, err := datasource.NewCache(m, nil)
	testkit.Check(t, err)
	conform(t, c, changer(m))
}

type (
	unsorted   struct{ datasource.Connection }
	vague      struct{ datasource.Connection }
	heedless   struct{ datasource.Connection }
	unclosable struct{ datasource.Connection }
	unlimited  struct{ *datasource.Memory }
	mute       struct{ *datasource.Memory }
)

func (c unsorted) List(ctx context.Context, dir string) ([]datasource.Entry, error) {
	entries, err := c.Connection.List(ctx, dir)
	slices.Reverse(entries)
	return entries, err
}

func (c vague) Stat(ctx context.Context, name string) (datasource.Info, error) {
	info, err := c.Connection.Stat(ctx, name)
	if err != nil {
		err = errors.New("it failed")
	}
	return info, err
}

func (c heedless) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	return c.Connection.Open(context.WithoutCancel(ctx), name)
}

func (unclosable) Close() error { return nil }

func (c unlimited) ReadFile(ctx context.Context, name string, _ datasource.ReadOptions) ([]byte, error) {
	return c.Memory.ReadFile(ctx, name, datasource.ReadOptions{})
}

func (c mute) Watch(datasource.WatchOptions) (datasource.Watch, error) {
	return c.Memory.Watch(datasource.WatchOptions{Notify: func(datasource.Changes) {}})
}

func TestTheSuiteCatchesFaultySources(t *testing.T) {
	for words, c := range map[string]datasource.Connection{
		"listing: List": unsorted{memory(t)}, "errors: Stat": vague{memory(t)}, "cancellation: Open": heedless{memory(t)},
		"closing: Open": unclosable{memory(t)}, "past its limit": unlimited{memory(t)}, "was not reported": mute{memory(t)},
	} {
		testkit.WantMessage(t, sourcetest.TestSource(t.Context(), c, &sourcetest.Options{Timeout: time.Millisecond}), words)
	}
	m := memory(t)
	stale, err := datasource.NewCache(m, &datasource.CacheOptions{NoRevalidate: true})
	testkit.Check(t, err)
	testkit.WantMessage(t, sourcetest.TestSource(t.Context(), stale, &sourcetest.Options{Change: changer(m)}), "freshness")
}

func ExampleTestSource() {
	source := datasource.NewMemory() // your own source goes here
	if err := source.Apply(sourcetest.Files()); err != nil {
		panic(err)
	}
	fmt.Println(sourcetest.TestSource(context.Background(), source, nil))
	// Output: <nil>
}

func TestAnOverlayConforms(t *testing.T) {
	base := memory(t)
	conform(t, datasource.NewOverlay(base, datasource.NewMemory()), changer(base))
}
