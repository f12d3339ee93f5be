// Package watch turns a file system's raw events into settled changes: a file
// is reported once its save is complete, together with those saved with it.
//
//	w, err := watch.New("content", func(c watch.Changes) { fmt.Println(c.Files) }, nil)
//	defer w.Close()
//	w.Add("sprites/hero.png")
//
// A [Watcher] watches names, not the files that have them now. A name is
// reported when its file is written, replaced, removed or created, and also when
// a folder or symbolic link on the way to it is. Only the folders on those ways
// are watched. On Windows those below the root share one recursive watch.
//
// # When a save is complete
//
// On Linux and Windows a file is not reported while its writer has it open, up to
// [Options.MaxHold]. Linux tells of the close, through inotify. On Windows the
// watcher asks once the file has been left alone for [Options.Quiet], in a way
// that keeps clear of the next save as far as the system allows. Elsewhere it uses
// fsnotify, and the quiet period alone decides. A file that disappears is given
// [Options.Grace] to come back, since many editors save by moving it away first.
//
// Where there are no events to be had the watcher polls: when [Options.Poll]
// says so, for each folder that the system refuses to watch, and on macOS and
// the BSDs for each folder with a symbolic link among or on the way to its added
// names. There each file in a watched folder also costs a descriptor, so folders are
// polled once all watchers together hold an eighth of the limit on open files.
// A watcher that does not poll sets no timer while nothing changes.
//
// # What events do not show
//
// A write through a memory map shows only when the map is closed.
// Only polling sees a write through a hard link's other name, a write from
// another machine, or a file system being mounted. The replacement of a folder above
// the root is seen only with inotify, and Windows refuses it while the root is
// watched. On macOS and the BSDs a new file can be missed in a folder that holds
// an unreadable file or a link to nothing.
package watch
