package assets

import (
	"fmt"
	"io/fs"
	"reflect"

	"github.com/larder-go/larder/assets/internal/driver"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

// A LoadOption changes one request. The zero LoadOption changes nothing. Except
// for [Track], the last of a kind wins.
type LoadOption struct {
	kind optionKind
	arg  any // a value rather than a closure, so that a request allocates nothing for it
}

type optionKind uint8

const (
	optionPool optionKind = iota + 1
	optionSource
	optionParams
	optionPriority
	optionTracker
	optionType
)

// In puts the request in a pool, which waits for the asset and for all that it
// requires and links. If the pool is closed the request fails with [ErrClosed].
func In(p *pool.Pool) LoadOption { return LoadOption{optionPool, p} }

// From reads the asset, and what it refers to, from c instead of the manager's source.
func From(c datasource.Connection) LoadOption { return LoadOption{optionSource, c} }

// With gives the loader parameters, which it reads with [Params]. Requests with
// unequal parameters get different assets. If the loader never reads them, as when they
// are of another type, the first such load logs a warning.
func With[P comparable](params P) LoadOption { return LoadOption{optionParams, params} }

// AsType gives [LoadAny] or [LinkAny] the type to load. Other requests ignore it, and
// nil changes nothing. A request that follows [Manager.Detect] at once does not fetch
// the file again from a server that is not polled.
func AsType(t reflect.Type) LoadOption { return LoadOption{optionType, t} }

// Priority sets the request's priority, by default tasking.Normal. Higher
// priority starts first, and first come is first served within one; what a
// loader requires takes that loader's place in the queue. A shared asset, and
// all it requires, runs at the highest priority that asks for it.
func Priority(p tasking.Priority) LoadOption { return LoadOption{optionPriority, clampPriority(p)} }

// Track gives t the request's first outcome, whichever it is: success, failure,
// [ErrUnloaded] or [ErrClosed]. It may be given several times.
func Track(t *tasking.Tracker) LoadOption { return LoadOption{optionTracker, t} }

func clampPriority(p tasking.Priority) graph.Priority {
	return graph.Priority(min(max(p, tasking.Low), tasking.High))
}

func apply(s *driver.Spec, opts []LoadOption) {
	for _, o := range opts {
		switch o.kind {
		case optionPool:
			s.Pool = o.arg.(*pool.Pool)
		case optionPriority:
			s.Priority, s.HasPriority = o.arg.(graph.Priority), true
		case optionTracker:
			if t := o.arg.(*tasking.Tracker); t != nil {
				s.Trackers = append(s.Trackers, t)
			}
		case optionParams:
			if s.Params = o.arg; !canCompare(o.arg) {
				s.Params, s.Refusal = nil, fmt.Errorf("%w: these parameters of type %T cannot be compared", fs.ErrInvalid, o.arg)
			}
		case optionType:
			s.Type, _ = o.arg.(reflect.Type)
		case optionSource:
			setSource(s, o.arg)
		}
	}
}

func setSource(s *driver.Spec, arg any) {
	conn, _ := arg.(datasource.Connection)
	switch {
	case isNil(conn):
		s.Refusal = fmt.Errorf("%w: the source is nil", fs.ErrInvalid)
	case !canCompare(conn):
		s.Refusal = fmt.Errorf("%w: a source of type %T cannot be compared; pass a pointer to it", fs.ErrInvalid, conn)
	default:
		s.Source, s.Local = conn, datasource.IsLocal(conn)
	}
}

// canCompare reports that == on v does not panic, which an interface inside it could make it do.
func canCompare(v any) bool { return v == nil || reflect.ValueOf(v).Comparable() }

func isNil(c datasource.Connection) bool {
	v := reflect.ValueOf(c)
	return c == nil || v.Kind() == reflect.Pointer && v.IsNil()
}
