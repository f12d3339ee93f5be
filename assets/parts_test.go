package assets_test

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
)

// A tape is a source whose parts count what is done with them, and fail as a server's do once the file has changed.
type tape struct {
	*datasource.Memory
	open, read, wholeReads atomic.Int64
	before                 func() // each read of a part
}

func (s *tape) wrap(c datasource.Connection) datasource.Connection {
	s.Memory = c.(*datasource.Memory)
	return s
}

func (s *tape) IsLocal() bool { return false }

func (s *tape) ReadFile(ctx context.Context, name string, opts datasource.ReadOptions) ([]byte, error) {
	data, err := s.Memory.ReadFile(ctx, name, opts)
	if err == nil {
		s.wholeReads.Add(1)
	}
	return data, err
}

func (s *tape) OpenParts(ctx context.Context, name string) (datasource.Parts, error) {
	now := func() (string, error) {
		data, err := s.Memory.ReadFile(ctx, name, datasource.ReadOptions{})
		return string(data), err
	}
	text, err := now()
	if err != nil {
		return nil, err
	}
	s.open.Add(1)
	return &tapeParts{s, text, now}, nil
}

type tapeParts struct {
	*tape
	text string
	now  func() (string, error)
}

func (p *tapeParts) Size() int64 { return int64(len(p.text)) }

func (p *tapeParts) Close() error {
	p.open.Add(-1)
	return nil
}

func (p *tapeParts) ReadAt(b []byte, offset int64) (int, error) {
	if p.before != nil {
		p.before()
	}
	if text, _ := p.now(); text != p.text {
		return 0, datasource.ErrChanged
	}
	p.read.Add(int64(len(b)))
	return strings.NewReader(p.text).ReadAt(b, offset)
}

// silent is a tape that cannot watch.
type silent struct {
	datasource.Connection
	datasource.PartOpener
}

// script registers a loader for ".p" that follows steps: a number reads two bytes there,
// "all" calls Bytes, "next" reads two bytes of a stream, "decode" calls Decode, and "|g" waits
// at gate g. A step that fails adds "?" if it ends in one.
func (w *world) script(steps string, adjust ...func(*assets.Loader[*doc])) {
	l := w.loader()
	l.Extensions = []string{".p"}
	l.Load = func(c *assets.LoadContext) (*doc, error) {
		w.mu.Lock()
		w.started = append(w.started, c.Path())
		w.mu.Unlock()
		var out []string
		var stream io.Reader
		for step := range strings.FieldsSeq(steps) {
			step, optional := strings.CutSuffix(step, "?")
			text, err := w.step(c, step, &stream)
			if err != nil && !optional {
				return nil, err
			} else if err != nil {
				text = "?"
			}
			out = append(out, strings.Fields(text)...)
		}
		return w.track(&doc{path: c.Path(), text: strings.Join(out, " ")}), nil
	}
	for _, f := range adjust {
		f(&l)
	}
	w.must(assets.Register(w.m, l))
}

func (w *world) step(c *assets.LoadContext, step string, stream *io.Reader) (text string, err error) {
	two := make([]byte, 2)
	switch offset, notNumber := strconv.ParseInt(step, 10, 64); {
	case notNumber == nil:
		var r io.ReaderAt
		if r, _, err = c.ReaderAt(); err == nil {
			_, err = r.ReadAt(two, offset)
		}
	case step == "all":
		two, err = c.Bytes()
	case step == "decode":
		end, err := assets.Decode[ending](c)
		return string(end), err
	case step == "next":
		if *stream == nil {
			*stream, err = c.Open()
		}
		if err == nil {
			_, err = io.ReadFull(*stream, two)
		}
	default:
		return w.expand(c, nil, step)
	}
	return string(two), err
}

// An ending is the last two bytes of a file.
type ending string

func (w *world) registerEnding() {
	w.must(assets.Register(w.m, assets.Loader[ending]{
		Load: func(c *assets.LoadContext) (ending, error) {
			r, size, err := c.ReaderAt()
			if err != nil {
				return "", err
			}
			end, err := io.ReadAll(io.NewSectionReader(r, size-2, 2))
			return ending(end), err
		},
		Cache: &assets.Codec[ending]{
			Encode: func(dst []byte, e ending) ([]byte, error) { return append(dst, e...), nil },
			Decode: func(data []byte) (ending, error) { return ending(data), nil },
		},
	}))
}

var smallLimit = assets.Options{MaxFileSize: 8}

func TestReaderAtReadsOnlyItsPartsOfAFilePastTheLimit(t *testing.T) {
	var src tape
	run(t, setup{opts: smallLimit, files: files{"a.p": "0123456789"}, wrap: src.wrap}, func(w *world) {
		w.script("8 1")
		h := w.load("a.p")
		w.has(h, "89 12", 1)
		equal(t, "bytes read, whole reads and open files", []int64{src.read.Load(), src.wholeReads.Load(), src.open.Load()}, []int64{4, 0, 0})
		w.save(files{"a.p": "01234567xy"})
		w.has(h, "xy 12", 2)
		w.save(files{"a.p": removed})
		w.keeps(h, "xy 12", 2, fs.ErrNotExist)
		w.save(files{"a.p": "abcdefghij"})
		w.has(h, "ij bc", 3)
	})
}

func TestAChangeBesideThePartsMakesNoNewVersion(t *testing.T) {
	run(t, setup{files: files{"a.p": "001122", "top": "+a.p"}}, func(w *world) {
		w.script("0 4")
		top := w.load("top")
		w.save(files{"a.p": "00xx22"})
		w.has(top, "00 22", 1)
		w.save(files{"a.p": "22xx00"})
		w.has(top, "22 00", 2)
		w.save(files{"a.p": "22xx00 and longer"})
		w.has(top, "22 00", 3)
	})
}

func TestMaxFileSizeBoundsTheSumOfTheParts(t *testing.T) {
	run(t, setup{opts: smallLimit, files: files{"large.p": "0123456789", "small.p": "01234567"}}, func(w *world) {
		w.script("0 2 4 6 0")
		w.fails(w.load("large.p"), assets.ErrTooLarge, "8 bytes")
		w.has(w.load("small.p"), "01 23 45 67 01", 1)
	})
}

func TestReaderAtReadsTheWholeFileWhereThereAreNoParts(t *testing.T) {
	run(t, setup{opts: smallLimit, files: files{"large.p": "0123456789", "small.p": "01234567"}, wrap: unwatched}, func(w *world) {
		w.script("6 -1? 7? 9?")
		w.has(w.load("small.p"), "67 ? ? ?", 1)
		h := w.load("large.p")
		w.fails(h, assets.ErrTooLarge, "8 bytes", "cannot be read in parts", "PartOpener")
		w.fails(w.load("missing.p"), fs.ErrNotExist)
	})
}

func TestAFirstLoadNeverJoinsTwoVersions(t *testing.T) {
	for steps, want := range map[string]string{
		"0 |g 2":            "ab cd",
		"0 |g 2?":           "ab cd", // a loader that hides the error
		"0 |g all":          "ab abcd",
		"0 |g next next":    "ab ab cd",
		"0 |g decode":       "ab cd",
		"next |g 2":         "ab cd",
		"next |g 2? next":   "ab cd cd",
		"next 0 |g next":    "ab ab cd",
		"all |g 2":          "0123 23",
		"all |g next 2 all": "0123 01 23 0123",
	} {
		t.Run(steps, func(t *testing.T) {
			var src tape
			wrap := func(c datasource.Connection) datasource.Connection { return &silent{src.wrap(c), &src} }
			run(t, setup{opts: assets.Options{CacheDir: t.TempDir()}, files: files{"a.p": "0123"}, wrap: wrap}, func(w *world) {
				w.script(steps)
				w.registerEnding()
				h := w.load("a.p")
				w.save(files{"a.p": "abcd"})
				w.open("g")
				w.has(h, want, 1)
				equal(t, "open files", src.open.Load(), 0)
			})
		})
	}
}

func TestASaveThatOnlyTheWatchSeesDropsAFirstLoad(t *testing.T) {
	run(t, setup{opts: smallLimit, files: files{"a.p": "0123456789"}}, func(w *world) {
		w.script("0 |g 2")
		h := w.load("a.p")
		w.save(files{"a.p": "abcdefghij"})
		w.open("g")
		w.has(h, "ab cd", 1)
	})
}

func TestAFileThatKeepsChangingFailsAndHeals(t *testing.T) {
	var src tape
	wrap := func(c datasource.Connection) datasource.Connection { return &silent{src.wrap(c), &src} }
	run(t, setup{opts: smallLimit, files: files{"a.p": "0123456789"}, wrap: wrap}, func(w *world) {
		saves := 0
		src.before = func() {
			if saves++; saves <= 2 {
				w.must(w.src.WriteFile(w.Context(), "a.p", fmt.Append(nil, saves, "bcdefghij")))
			}
		}
		w.script("0?")
		h := w.load("a.p")
		w.fails(h, datasource.ErrChanged)
		w.load("a.p")
		w.has(h, "2b", 1)
	})
}

func TestReadingAPartGivesUpTheWorker(t *testing.T) {
	var src tape
	run(t, setup{opts: assets.Options{Workers: 1}, files: files{"a.p": "0123", "b": "b"}, wrap: src.wrap}, func(w *world) {
		src.before = func() { <-w.gate("disk") }
		w.script("2")
		slow := w.load("a.p")
		w.has(w.load("b"), "b", 1)
		w.open("disk")
		w.has(slow, "23", 1)
	})
}

func TestOpenPartsAreBoundedLikeStreams(t *testing.T) {
	const count = 400
	var src tape
	content := files{"late": "|g late"}
	for i := range count {
		content[fmt.Sprint(i, ".p")] = "01"
	}
	run(t, setup{files: content, wrap: src.wrap}, func(w *world) {
		w.script("0 +late")
		var handles []assets.Handle[*doc]
		for i := range count {
			handles = append(handles, w.load(fmt.Sprint(i, ".p")))
		}
		if open := src.open.Load(); open == 0 || open > count/2 {
			t.Errorf("%d files are open", open)
		}
		w.open("g")
		for _, h := range handles {
			w.has(h, "01 late", 1)
		}
	})
}

func TestPartsAreReadConcurrentlyAndEndWithTheLoader(t *testing.T) {
	var src tape
	run(t, setup{opts: assets.Options{IOWorkers: 1}, files: files{"a": strings.Repeat("0123456789", 10)}, wrap: src.wrap}, func(w *world) {
		var kept io.ReaderAt
		var loading *assets.LoadContext
		w.must(assets.Register(w.m, assets.Loader[[]byte]{Load: func(c *assets.LoadContext) (data []byte, err error) {
			var size int64
			if kept, size, err = c.ReaderAt(); err != nil {
				return nil, err
			}
			data, loading = make([]byte, size), c
			results := make(chan error, size)
			for i := range size {
				go func() { _, err := kept.ReadAt(data[i:i+1], i); results <- err }()
			}
			for range size {
				err = cmp.Or(err, <-results)
			}
			return data, err
		}}))
		h := assets.Load[[]byte](w.m, "a")
		data, err := h.Wait(w.Context())
		w.must(err)
		equal(t, "content", string(data), strings.Repeat("0123456789", 10))
		w.save(files{"a": string(data)})
		equal(t, "version after a save of the same bytes", h.Version(), 1)
		_, readErr := kept.ReadAt(make([]byte, 1), 0)
		if _, _, openErr := loading.ReaderAt(); readErr == nil || openErr == nil {
			t.Errorf("after the load a read gave %v, and opening %v", readErr, openErr)
		}
	})
}

func TestReaderAtUnderConvertReadsTheGivenData(t *testing.T) {
	run(t, setup{files: files{"a": "file"}}, func(w *world) {
		w.registerEnding()
		w.must(assets.Register(w.m, assets.Loader[string]{Load: func(c *assets.LoadContext) (string, error) {
			end, err := assets.Convert[ending](c, ".x", []byte("data"))
			return string(end), err
		}}))
		got, err := assets.Load[string](w.m, "a").Wait(w.Context())
		w.must(err)
		equal(t, "ending", got, "ta")
	})
}

func TestPartsGiveNoWrongCacheHitOrTwin(t *testing.T) {
	dir := t.TempDir()
	for _, end := range []string{"89", "xy"} {
		content := files{"large.p": "01234567" + end, "other.p": "01234567--", "small.p": "01" + end, "top.c": "+large.p"}
		run(t, setup{opts: assets.Options{MaxFileSize: 8, CacheDir: dir}, files: content}, func(w *world) {
			w.registerEnding()
			w.script("0 decode", func(l *assets.Loader[*doc]) { l.ShareByContent = true })
			cached := w.loader()
			cached.Extensions, cached.Cache = []string{".c"}, &assets.Codec[*doc]{
				Encode: func(dst []byte, d *doc) ([]byte, error) { return append(dst, d.text...), nil },
				Decode: func(data []byte) (*doc, error) { return w.track(&doc{text: string(data)}), nil },
			}
			w.must(assets.Register(w.m, cached))
			w.has(w.load("other.p"), "01 --", 1)
			for _, name := range []string{"top.c", "large.p", "small.p"} {
				w.has(w.load(name), "01 "+end, 1)
			}
		})
	}
}
