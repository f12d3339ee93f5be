// Package tasking decides what runs next.
//
// A [Scheduler] runs tasks on a fixed number of computing slots: higher
// [Priority] first, and first come first served within one. A queued task costs
// no goroutine, and can be raised or cancelled. A [Limit] caps how many tasks of
// one kind run at once; a task that holds a place in one goes on at the priority
// of whoever waits for that place.
//
// A task that waits gives its slot to another. [Task.Block] is for I/O and
// keeps the task's limits, which thereby bound the I/O in flight. [Task.Suspend]
// is for waiting on other tasks and gives the limits up too, so that tasks which
// wait for each other cannot deadlock over slots. [Task.OnMain] waits for the
// [MainQueue].
//
// Waiting tasks hold memory, so the scheduler stops starting their like when
// there are many. A task's [Need] lets it past those bounds when somebody would
// otherwise wait for ever.
//
// A [Tracker] waits for a set of outcomes, and [Protect] contains panics.
package tasking
