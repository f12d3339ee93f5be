package datasource

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// Drafts lays a tool's unsaved edits over a source, its base. Give it to the manager in
// the base's place: a draft then reloads its asset and the dependents as a save would.
//
// A draft remembers what its file held when the editing began. If the file comes to hold
// anything else, is removed or is created, the draft is in conflict: [Drafts.OnConflict]
// tells of it, and [Drafts.Save] refuses. Reading from the Drafts gives the tool's side, and
// reading from the base the other. [Drafts.SaveOver] keeps the one, and [Drafts.Discard] the other.
//
// It is a [Connection], a [FileReader] and [Watchable]. It passes on the base's [Local], [Sizer],
// [Revalidator], [PartOpener], [Downloader] and [Writer]. Drafts are held in memory, as is
// a hash of each file that was read. All methods are safe for concurrent use.
type Drafts struct {
	base      Connection
	baseWatch Watch           // on the drafts' files; nil if the base cannot watch
	ctx       context.Context // ends with Close
	cancel    context.CancelFunc
	clock     atomic.Uint64 // orders reads and writes of the base
	checker   sync.WaitGroup

	mu      sync.RWMutex // never held while the base or a user's function is called
	tree    *memoryNode  // the drafts and their folders
	drafts  map[string]*draft
	seen    map[string]sighting
	saving  map[string]chan struct{} // closed when that file's save ends
	watches []*draftsWatch           // replaced, never changed in place
	closed  bool
	conflicts
}

// A draft is what is known of one edited file. Its content is in the tree.
type draft struct {
	content fileState
	origin  fileState // what the file held when the editing began, or the last save put there
	found   fileState // what it held at the last look
	told    fileState // the found that OnConflict last told of
	// attempt is what a failed save was writing. It may have got there all the same.
	attempt fileState
}

// note takes in what the file holds now. Bytes that the tool itself made are no conflict.
func (dr *draft) note(found fileState) {
	if dr.found = found; found == dr.content || found == dr.attempt {
		dr.origin = found
	}
	if !dr.inConflict() {
		dr.told = fileState{}
	}
}

func (dr *draft) inConflict() bool { return dr.found != dr.origin }

// A Draft describes one unsaved edit.
type Draft struct {
	// Name is the file's path.
	Name string
	// Conflict reports that the file is known to have changed under the draft.
	Conflict bool
}

// NewDrafts returns base with no drafts over it yet. A nil base is an empty, read-only one.
// Close the result when done; base stays the caller's to close.
func NewDrafts(base Connection) *Drafts {
	if base == nil {
		base = NewOverlay()
	}
	d := &Drafts{
		base: base, tree: newMemoryFolder(),
		drafts: map[string]*draft{}, seen: map[string]sighting{}, saving: map[string]chan struct{}{},
	}
	d.ctx, d.cancel = context.WithCancel(context.Background())
	if source, ok := base.(Watchable); ok {
		// Without a watch a conflict still shows, at Save.
		if w, err := source.Watch(WatchOptions{Notify: d.suspect}); err == nil {
			d.baseWatch = w
		}
	}
	return d
}

// Set makes data the draft of a file, which need not exist, and does not keep data.
// Watches have been told by the time it returns. It fails where a folder has the name or a
// file stands in the way, and a file's first Set fails if the base cannot be read.
//
// A new draft counts as an edit of what was last read from that file through d, so a change
// that no watch has reported yet is a conflict too. A change that a manager has just read
// but not yet shown is not; [Drafts.Edit] has no such gap.
func (d *Drafts) Set(ctx context.Context, name string, data []byte) error {
	return d.put(ctx, name, data, nil)
}

// Edit sets the draft to what change makes of the file's present content: its draft if it
// has one, and nil if there is no such file. So the draft is always an edit of the bytes that it
// will replace. An error from change is returned as it is, and nothing is set.
//
// change must not alter the bytes that it is given. It runs on the caller's goroutine with no
// lock held, and runs again if the content changed meanwhile.
func (d *Drafts) Edit(ctx context.Context, name string, change func(data []byte) ([]byte, error)) error {
	if change == nil {
		return failure("edit", name, fmt.Errorf("%w: the function is nil", fs.ErrInvalid))
	}
	for {
		node, err := d.find(ctx, "edit", name)
		if err != nil {
			return err
		}
		var data []byte
		var from fileState
		if node.isFile() {
			data = node.data
			from = stateOf(data)
		} else {
			data, err = ReadFile(ctx, d.base, name, ReadOptions{})
			if from, err = stateOfRead(data, err); err != nil {
				return err
			}
		}
		if data, err = change(data); err != nil {
			return err
		}
		if err := d.put(ctx, name, data, &from); !errors.Is(err, errOvertaken) {
			return err
		}
	}
}

// Neither of these reaches a caller.
var (
	errOvertaken = errors.New("the content changed during the edit")
	errNoSurvey  = errors.New("a first draft needs a survey of its file")
)

// put sets a draft. If from is not nil it is the content that data was made from,
// and put fails with errOvertaken if there is other content by now.
func (d *Drafts) put(ctx context.Context, name string, data []byte, from *fileState) error {
	content := stateOf(data)
	attempt := func(file *survey) error {
		d.mu.Lock()
		tell, err := d.putLocked(ctx, name, data, content, from, file)
		d.mu.Unlock()
		if err == nil {
			tell()
		}
		return err
	}
	if err := attempt(nil); !errors.Is(err, errNoSurvey) {
		return err
	}
	d.watchFile(ctx, name)
	file, err := d.surveyFile(ctx, name)
	if err == nil {
		err = attempt(&file)
	}
	if !file.adopted {
		d.unwatchFile(name)
	}
	return err
}

func (d *Drafts) putLocked(ctx context.Context, name string, data []byte, content fileState, from *fileState, file *survey) (tell func(), err error) {
	if err := admit(ctx, d.closed, "draft", name); err != nil {
		return nil, err
	}
	dr := d.drafts[name]
	if dr == nil && file == nil {
		return nil, errNoSurvey
	}
	if from != nil && !d.showsLocked(name, *from, file) {
		return nil, errOvertaken
	}
	edit := memoryEdit{root: d.tree, now: time.Now()}
	if err := edit.write(name, data); err != nil {
		edit.undo()
		return nil, failure("draft", name, err)
	}
	changes := edit.changes()
	if dr == nil {
		origin := file.state
		if last, ok := d.seen[name]; ok && from == nil && last.state != file.stamp {
			origin = last.state
		}
		dr = &draft{origin: origin, found: origin}
		d.drafts[name], file.adopted = dr, true
		// A report that came during the survey found no draft to check.
		if origin != file.state || d.reports.Load() != file.reports {
			d.suspectLocked(name)
		}
		if file.state != missingFile {
			changes.Dirs = nil
		}
	}
	dr.content = content
	return d.announceLocked(changes), nil
}

// showsLocked reports that readers get that content, from a draft or else from the surveyed file.
func (d *Drafts) showsLocked(name string, content fileState, file *survey) bool {
	if dr := d.drafts[name]; dr != nil {
		return dr.content == content
	}
	if last := d.seen[name]; last.at > file.at && last.state.kind != stateStamped && last.state != content {
		return false // a save or a read has overtaken the survey
	}
	return file.state == content
}

// Discard drops a file's draft, if it has one, so that the base's file shows again.
// Watches have been told by the time it returns. It does not stop a save that has begun.
func (d *Drafts) Discard(name string) {
	d.mu.Lock()
	finish := d.dropLocked(name)
	d.mu.Unlock()
	finish()
}

// dropLocked removes a draft, and returns what is left to do without the lock.
func (d *Drafts) dropLocked(name string) (finish func()) {
	if d.drafts[name] == nil {
		return func() {}
	}
	delete(d.drafts, name)
	delete(d.suspects, name)
	delete(d.postponed, name)
	edit := memoryEdit{root: d.tree}
	for at := name; edit.remove(at) == nil; { // and each folder that this leaves empty
		at = path.Dir(at)
	}
	tell := d.announceLocked(edit.changes())
	return func() {
		d.unwatchFile(name)
		tell()
	}
}

// Unsaved lists the drafts, sorted by name. It does no I/O.
func (d *Drafts) Unsaved() []Draft {
	d.mu.RLock()
	list := make([]Draft, 0, len(d.drafts))
	for name, dr := range d.drafts {
		list = append(list, Draft{Name: name, Conflict: dr.inConflict()})
	}
	d.mu.RUnlock()
	slices.SortFunc(list, func(a, b Draft) int { return strings.Compare(a.Name, b.Name) })
	return list
}

// Close drops the drafts, unsaved, and ends the watches. It leaves the base open.
func (d *Drafts) Close() error {
	d.mu.Lock()
	watches, again := d.watches, d.closed
	d.closed, d.watches, d.tree = true, nil, newMemoryFolder()
	d.drafts, d.seen, d.suspects, d.postponed = nil, nil, nil, nil
	if d.recheck != nil {
		d.recheck.Stop()
	}
	d.mu.Unlock()
	if again {
		return nil
	}
	d.cancel()
	var err error
	if d.baseWatch != nil {
		err = d.baseWatch.Close()
	}
	for _, w := range watches {
		err = errors.Join(err, w.Close())
	}
	d.checker.Wait()
	return err
}

// String names the base.
func (d *Drafts) String() string { return "drafts(" + nameOf(d.base) + ")" }

func nameOf(c Connection) string {
	if s, ok := c.(fmt.Stringer); ok {
		return s.String()
	}
	return fmt.Sprintf("%T", c)
}
