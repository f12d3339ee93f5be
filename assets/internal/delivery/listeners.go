// Package delivery calls subscribers, observers and tracers: in order where that is
// promised, and with no lock held. Its own locks are leaves, so what only queues a
// call may be done under the caller's.
package delivery

import (
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/larder-go/larder/assets/internal/fault"
)

// Listeners is a list of callbacks that is read without a lock. Once Log and Name
// are set it is safe for concurrent use.
type Listeners[T any] struct {
	Log  *slog.Logger // is told of a callback that panics
	Name string       // of such a callback

	mu   sync.Mutex
	list atomic.Pointer[[]*func(T)] // nil when empty
}

// Any reports that somebody listens.
func (l *Listeners[T]) Any() bool { return l.list.Load() != nil }

// Add makes f a listener until remove is called.
func (l *Listeners[T]) Add(f func(T)) (remove func()) {
	l.edit(func(list []*func(T)) []*func(T) { return append(list, &f) })
	return func() {
		l.edit(func(list []*func(T)) []*func(T) {
			return slices.DeleteFunc(list, func(other *func(T)) bool { return other == &f })
		})
	}
}

// Send calls every listener with v, even if one of them calls runtime.Goexit.
func (l *Listeners[T]) Send(v T) {
	rest := l.all()
	var send func()
	send = func() {
		defer func() {
			if len(rest) > 0 {
				send()
			}
		}()
		for len(rest) > 0 {
			f := rest[0]
			if rest = rest[1:]; slices.Contains(l.all(), f) {
				fault.Guard(l.Log, l.Name, func() { (*f)(v) })
			}
		}
	}
	send()
}

func (l *Listeners[T]) all() []*func(T) {
	if list := l.list.Load(); list != nil {
		return *list
	}
	return nil
}

func (l *Listeners[T]) edit(change func([]*func(T)) []*func(T)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if list := change(slices.Clone(l.all())); len(list) > 0 {
		l.list.Store(&list)
	} else {
		l.list.Store(nil)
	}
}

// Ordered is Listeners who get the values of each key in order.
type Ordered[K comparable, T any] struct {
	Listeners[T]

	queuesMu sync.Mutex
	queues   map[K][]T // has a key while somebody delivers for it
}

// Queue adds a value. Whoever adds to an idle key gets deliver, and must call it with no lock held.
func (o *Ordered[K, T]) Queue(key K, v T) (deliver func()) {
	o.queuesMu.Lock()
	defer o.queuesMu.Unlock()
	waiting, busy := o.queues[key]
	if o.queues == nil {
		o.queues = map[K][]T{}
	}
	if o.queues[key] = append(waiting, v); busy {
		return nil
	}
	return func() { o.deliver(key) }
}

func (o *Ordered[K, T]) deliver(key K) {
	finished := false
	defer func() {
		if !finished { // a listener ended the goroutine
			o.deliver(key)
		}
	}()
	for v, ok := o.next(key); ok; v, ok = o.next(key) {
		o.Send(v)
	}
	finished = true
}

func (o *Ordered[K, T]) next(key K) (v T, ok bool) {
	o.queuesMu.Lock()
	defer o.queuesMu.Unlock()
	waiting := o.queues[key]
	if len(waiting) == 0 {
		delete(o.queues, key)
		return v, false
	}
	o.queues[key] = waiting[1:]
	return waiting[0], true
}
