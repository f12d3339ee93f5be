package assets_test

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"reflect"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

type (
	table  string // takes any .json
	sprite string // a .json or .xml that begins with "sprite"
	stage  string // a .json that begins with "stage"
	roster []assets.AnyHandle
)

func textLoader[T ~string](own, shared []string, mark string) assets.Loader[T] {
	l := assets.Loader[T]{Extensions: own, SharedExtensions: shared, Load: func(c *assets.LoadContext) (T, error) {
		data, err := c.Bytes()
		return T(data), err
	}}
	if shared != nil {
		l.Recognize = func(content []byte) bool { return bytes.HasPrefix(content, []byte(mark)) }
	}
	return l
}

func (w *world) registerFormats() {
	json := []string{".json"}
	w.must(assets.Register(w.m, textLoader[sprite](json, []string{".json", "xml"}, "sprite")))
	w.must(assets.Register(w.m, textLoader[table]([]string{".json", ".table.xml"}, nil, "")))
	w.must(assets.Register(w.m, textLoader[stage]([]string{".stage"}, json, "stage")))
	w.must(assets.Register(w.m, assets.Loader[roster]{Load: func(c *assets.LoadContext) (r roster, err error) {
		data, err := c.Bytes()
		for name := range bytes.FieldsSeq(data) {
			r = append(r, assets.LinkAny(c, string(name)))
		}
		return r, err
	}}))
}

func TestDetectGoesByExtensionAndContent(t *testing.T) {
	content := files{"a.json": "sprite", "b.JSON": "stage", "c.json": "other", "d.xml": "sprite", "e.xml": "stage", "f.table.xml": "sprite"}
	run(t, setup{files: content}, func(w *world) {
		w.registerFormats()
		for name, want := range map[string]any{
			"./a.json": sprite(""), "b.JSON": stage(""), "c.json": table(""), "d.xml": sprite(""), "f.table.xml": table(""),
		} {
			typ, err := w.m.Detect(w.Context(), name)
			w.must(err)
			value, err := assets.LoadAny(w.m, name, assets.AsType(typ)).Wait(w.Context())
			w.must(err)
			equal(t, name, reflect.TypeOf(value), reflect.TypeOf(want))
		}
		for name, want := range map[string]error{
			"e.xml": assets.ErrNoLoader, "a.bin": assets.ErrNoLoader, "gone.json": fs.ErrNotExist, "../a.json": datasource.ErrInvalidPath,
		} {
			if typ, err := w.m.Detect(w.Context(), name); typ != nil || !errors.Is(err, want) {
				t.Errorf("%s: got %v, %v", name, typ, err)
			}
		}
		equal(t, "by extension alone", assets.LoadAny(w.m, "c.json").Type(), reflect.TypeFor[sprite]())
		mention(t, assets.LoadAny(w.m, "c.json", assets.AsType(reflect.TypeFor[bool]())).Err(), "no loader", "bool")
	})
}

func TestARecognizerMustHaveExtensionsAndMayPanic(t *testing.T) {
	run(t, setup{files: files{"a.json": ""}}, func(w *world) {
		l := textLoader[stage](nil, nil, "")
		l.Recognize = func([]byte) bool { panic("boom") }
		mention(t, assets.Register(w.m, l), "SharedExtensions")
		l.SharedExtensions = []string{".json"}
		w.must(assets.Register(w.m, l))
		_, err := w.m.Detect(w.Context(), "a.json")
		if _, ok := errors.AsType[*tasking.PanicError](err); !ok {
			t.Errorf("got %v", err)
		}
	})
}

func TestADetectedFileIsFetchedOnceAndNeverStale(t *testing.T) {
	var opened recorder[string]
	counted := func(c datasource.Connection) datasource.Connection {
		return &plain{c, func(_ context.Context, name string) error { opened.add(name); return nil }}
	}
	content := files{"a.json": "stage", "b.json": "stage", "c.json": "stage", "d.json": "stage", "e.stage": "", "list": "d.json"}
	run(t, setup{files: content, wrap: counted}, func(w *world) {
		w.registerFormats()
		detect := func(name string) assets.LoadOption {
			typ, err := w.m.Detect(w.Context(), name)
			w.must(err)
			return assets.AsType(typ)
		}
		valueOf := func(h assets.AnyHandle) any {
			synctest.Wait()
			value, _ := h.Get()
			return value
		}
		a := assets.LoadAny(w.m, "a.json", detect("a.json"))
		equal(t, "value", valueOf(a), any(stage("stage")))
		detect("e.stage")
		valueOf(assets.Load[roster](w.m, "list").Any())
		equal(t, "opened", opened.take(), []string{"a.json", "list", "d.json"})

		detect("a.json")
		detect("b.json")
		late := detect("c.json")
		w.save(files{"a.json": "new", "b.json": "new", "c.json": "new"})
		a.Reload()
		equal(t, "reloaded", valueOf(a), any(stage("new")))
		equal(t, "by a plain request", valueOf(assets.Load[stage](w.m, "b.json").Any()), any(stage("new")))
		time.Sleep(time.Second)
		equal(t, "by a late request", valueOf(assets.LoadAny(w.m, "c.json", late)), any(stage("new")))
	})
}

func TestLinkAnyLinksWhatEachFileHolds(t *testing.T) {
	content := files{"l/list": "a.json /b.stage later.json later.xml x.bin", "l/a.json": "stage 1", "b.stage": "b"}
	run(t, setup{opts: assets.Options{Workers: 1}, files: content}, func(w *world) {
		w.registerFormats()
		level := pool.New("level")
		h := assets.Load[roster](w.m, "l/list", assets.In(level))
		w.must(level.Wait(w.Context()))
		values := func() (all []any) {
			members, _ := h.Get()
			for _, member := range members {
				value, ok := member.Get()
				if !ok {
					value = assets.CodeOf(member.Err())
				}
				all = append(all, value)
			}
			return all
		}
		equal(t, "at first", values(), []any{stage("stage 1"), stage("b"), assets.CodeNotFound, assets.CodeNotFound, assets.CodeNoLoader})

		w.save(files{"l/a.json": "stage 2"})
		equal(t, "a member", values()[0], any(stage("stage 2")))
		equal(t, "the list's version", h.Version(), 1)

		w.save(files{"l/later.json": "stage 3", "l/later.xml": "sprite"})
		equal(t, "once they exist", values()[2:4], []any{stage("stage 3"), sprite("sprite")})
		h.Unload()
		w.holds(0)
	})
}
