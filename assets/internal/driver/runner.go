package driver

import (
	"reflect"
	"time"

	"github.com/larder-go/larder/tasking"
)

// A job is a queued load. It stays small, since there may be a million.
type job struct {
	task     tasking.Task
	asset    *asset
	loader   *loader
	id       uint64
	queuedAt *time.Time // only while tracing

	// Guarded by the lock.
	attempt  *Attempt // once it has begun
	priority int8     // as the scheduler has it
	need     tasking.Need
}

// A runner keeps the scheduler in step with the graph. The lock guards it.
type runner struct {
	d        *Driver
	lastID   uint64
	attempts []*Attempt // those under way
}

func (r *runner) start(a *asset) {
	r.lastID++
	j := &job{asset: a, loader: a.loader, id: r.lastID, priority: int8(a.Priority())}
	if r.d.news.Tracers.Any() {
		j.queuedAt = new(time.Now())
	}
	a.job = j
	j.loader.runs.Add(1)
	a.place.lane(work{a.loader, reflect.TypeOf(a.place.params)}).Submit(&j.task, j, tasking.Priority(j.priority))
	r.hurry(a)
}

func (r *runner) hurry(a *asset) {
	j, need := a.job, r.d.graph.Need(&a.Node)
	if p := int8(a.Priority()); p != j.priority {
		j.priority = p
		j.task.SetPriority(tasking.Priority(p))
	}
	var now tasking.Need
	if need.Required {
		now |= tasking.Required
	}
	if need.Awaited {
		now |= tasking.Awaited
	}
	if need.Attended {
		now |= tasking.Attended
	}
	if now != j.need {
		j.need = now
		j.task.SetNeed(now)
	}
}

// cancel disowns a's job. One that has begun cleans up after itself, ahead of other work.
func (r *runner) cancel(a *asset) {
	j := a.job
	if a.job = nil; j.task.Cancel() {
		j.loader.runs.Done()
		return
	}
	if j.task.SetNeed(tasking.Unwanted); j.attempt != nil {
		j.attempt.cancel()
	}
}

func (r *runner) add(t *Attempt) { t.index, r.attempts = len(r.attempts), append(r.attempts, t) }

func (r *runner) remove(t *Attempt) {
	last := len(r.attempts) - 1
	r.attempts[t.index] = r.attempts[last]
	r.attempts[t.index].index = t.index
	r.attempts[last], r.attempts = nil, r.attempts[:last]
}
