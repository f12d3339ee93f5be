package driver

import (
	"context"
	"fmt"
	"reflect"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/reading"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/tasking"
)

var errUnknownExtension = fmt.Errorf("%w for this extension", fault.ErrNoLoader)

// kindOf returns the kind that s names, or else the one that takes the extension. If there is none it has s refused.
func (ls *Loaders) kindOf(path string, s *Spec) Kind {
	table := ls.table.Load()
	refusal := errUnknownExtension
	if s.Type != nil {
		for l := range table.All {
			if l.kind.Type() == s.Type {
				return l.kind
			}
		}
		refusal = fmt.Errorf("%w for the type %s", fault.ErrNoLoader, fault.TypeName(s.Type))
	} else if l := table.ByExtension(path); l != nil {
		return l.kind
	}
	if _, err := datasource.CleanPath(path); err != nil {
		s.Refusal = err
	} else if s.Refusal == nil {
		s.Refusal = refusal
	}
	return KindOf[noType]{}
}

// detect returns the type that a file holds. It calls read only if the extension leaves that open.
func (ls *Loaders) detect(name string, read func() ([]byte, error)) (typ reflect.Type, err error) {
	asked, otherwise := ls.table.Load().Candidates(name)
	if len(asked) == 0 && otherwise == nil {
		return nil, errUnknownExtension
	}
	if len(asked) == 0 {
		return otherwise.kind.Type(), nil
	}
	content, err := read()
	if err != nil {
		return nil, err
	}
	tasking.Protect(func() error {
		for _, l := range asked {
			if l.Recognize(content) {
				typ = l.kind.Type()
				return nil
			}
		}
		if otherwise == nil {
			return fmt.Errorf("%w recognizes this content", fault.ErrNoLoader)
		}
		typ = otherwise.kind.Type()
		return nil
	}, func(result error) { err = result })
	return typ, err
}

// glance reads a file of the source that spec names, or else of home.
func (d *Driver) glance(ctx context.Context, home *source, name string, spec *Spec) ([]byte, error) {
	if spec.Source != nil && spec.Source != home.Connection() {
		return reading.Glance(ctx, spec.Source, name, d.opts.MaxFileSize)
	}
	data, err := reading.Glance(ctx, home.Connection(), name, d.opts.MaxFileSize)
	if err == nil {
		home.Remember(name, data)
	}
	return data, err
}

// Detect returns the type that a file of the manager's source holds.
func (d *Driver) Detect(ctx context.Context, path string) (reflect.Type, error) {
	if d.closed.Load() {
		return nil, fault.ErrClosed
	}
	name, err := datasource.CleanPath(path)
	if err != nil {
		return nil, err
	}
	return d.loaders.detect(name, func() ([]byte, error) { return d.glance(ctx, d.catalog.primary, name, new(Spec)) })
}

// LinkAny is Refer for a link of the type that s names, or else that the file holds.
func (t *Attempt) LinkAny(name string, s *Spec) Handle {
	d, home := t.d, t.job.asset.place.source
	if s.Type == nil && s.Refusal == nil {
		var unread error
		s.Type, s.Refusal = d.loaders.detect(name, func() (data []byte, _ error) {
			if data, unread = d.glance(t.ctx, home, name, s); unread != nil && (s.Source == nil || s.Source == home.Connection()) {
				data, unread = t.files.Side(name) // so that the type is found when the file can be read
			}
			return data, unread
		})
		if _, known := d.loaders.TypeFor(name); known && unread != nil {
			s.Refusal = nil // a load of it fails in the usual words, and heals
		}
	}
	return t.Refer(d.loaders.kindOf(name, s), name, s, true).Handle()
}
