package watch

// A backend is a source of raw events about folders. The watcher calls it with
// its lock held, except for close. It signals when drain has something to give.
type backend interface {
	// add watches a folder's entries coming and going and, if contents is set,
	// writes to them. Two paths to one folder may get the same ID.
	add(path string, contents bool) (watchID, error)
	remove(watchID)
	// drain hands over the events that have arrived, without waiting for more.
	drain(func(event))
	// exact reports that drain gives every event up to the moment of its call,
	// and that writers closing files are among them.
	exact() bool
	quirks() quirks
	close() error
}

// A recursiveBackend can watch the folders below the root through one watch on the root.
type recursiveBackend interface {
	// addUnder is add for a folder that may lie below root. Neither path has links.
	addUnder(root, path string) (watchID, error)
}

// maxQueuedEvents bounds the events kept while the watcher is busy.
const maxQueuedEvents = 1 << 16

// A watchID is positive. Zero stands for no watch.
type watchID int32

// An event is something that happened to an entry of a watched folder.
type event struct {
	id    watchID
	entry string
	op    op
}

type op uint8

const (
	opCreated    op = iota // its writer may have only begun
	opMovedIn              // it arrived whole
	opRemoved              // or moved away
	opWritten              // or truncated
	opClosed               // by a writer
	opAttributes           // permissions, owner or times
	opFolderLost           // the watched folder itself moved or is gone; no entry
	opOverflow             // events were lost; no folder and no entry
)

// rebinds reports whether the entry may now stand for another file.
func (o op) rebinds() bool { return o <= opRemoved }

// A signal wakes one goroutine. Signals that it has not yet seen merge.
type signal chan struct{}

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
