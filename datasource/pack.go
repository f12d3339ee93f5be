package datasource

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// PackOptions are the settings of [WritePack]. Nil and the zero value are good defaults.
type PackOptions struct {
	// All keeps what is otherwise left out: names that begin with a dot, and
	// those that [IsTemporary] knows.
	All bool
}

// PackStats describe a finished pack.
type PackStats struct {
	// Files is the number of files packed.
	Files int
	// Bytes is their total size.
	Bytes int64
	// PackedBytes is the size of the pack.
	PackedBytes int64
	// Skipped names the files and folders that were left out.
	Skipped []string
}

// WritePack writes the files of src to an ordinary zip at the operating-system
// path out, which may lie inside src.
//
// Equal names and content give equal bytes, whatever the files' times and
// permissions. Formats that are compressed already are stored.
//
// The pack replaces out in one step, once it is whole and on disk. After a
// failure or a crash out is as it was; a crash can leave beside it a hidden
// .larder-*.tmp file, which may be deleted. WritePack is safe for concurrent use.
func WritePack(ctx context.Context, out string, src Connection, opts *PackOptions) (stats PackStats, err error) {
	if target, err := filepath.EvalSymlinks(out); err == nil {
		out = target // keep the link, and replace what it points to
	}
	previous, err := os.Stat(out)
	if err == nil && !previous.Mode().IsRegular() {
		return PackStats{}, failure("pack", out, ErrNotFile)
	}
	plan := packPlan{src: src, output: previous, all: opts != nil && opts.All, taken: map[string]string{}}
	if err := Walk(ctx, src, ".", plan.visit); err != nil {
		return PackStats{}, fmt.Errorf("pack %s: %w", out, err)
	}
	// On Windows the Rename of an os.Root can replace a file that a running game is reading.
	folder, err := os.OpenRoot(filepath.Dir(out))
	if err != nil {
		return PackStats{}, fmt.Errorf("pack %s: %w", out, err)
	}
	defer folder.Close()
	err = replaceFile(ctx, folder, filepath.Base(out), previous, func(file *os.File) error {
		buffered := bufio.NewWriterSize(file, 256<<10)
		if stats, err = encodePack(ctx, buffered, src, plan.members); err != nil {
			return err
		}
		return buffered.Flush()
	})
	if err != nil {
		return PackStats{}, fmt.Errorf("pack %s: %w", out, err)
	}
	stats.Skipped = append(plan.skipped, unreachableNames(src)...)
	return stats, nil
}

// unreachableNames returns the entries of a zip that no walk meets.
func unreachableNames(src Connection) (names []string) {
	if archive, ok := src.(*Zip); ok {
		for _, err := range archive.Skipped() {
			if entry, ok := errors.AsType[*fs.PathError](err); ok {
				names = append(names, entry.Path)
			}
		}
	}
	return names
}

// A packPlan chooses what goes into a pack.
type packPlan struct {
	src    Connection
	output fs.FileInfo // the pack being replaced, if any
	all    bool

	members []string          // files, and empty folders with a final slash
	taken   map[string]string // by composed name
	skipped []string
}

func (p *packPlan) visit(name string, e Entry) error {
	if isDraft(e.Name) && !e.IsDir || p.isOutput(name, e) {
		return nil
	}
	if !p.all && (strings.HasPrefix(e.Name, ".") || !e.IsDir && IsTemporary(name)) || name == macMetadataDir {
		p.skipped = append(p.skipped, name)
		if e.IsDir {
			return fs.SkipDir
		}
		return nil
	}
	composed := norm.NFC.String(name)
	if other, clash := p.taken[composed]; clash {
		return fmt.Errorf("%+q and %+q differ only in Unicode form, so one would hide the other; rename one", other, name)
	}
	p.taken[composed] = name
	// A folder needs an entry only while it has no member.
	if last := len(p.members) - 1; last >= 0 && p.members[last] == path.Dir(name)+"/" {
		p.members = p.members[:last]
	}
	if e.IsDir {
		name += "/"
	}
	p.members = append(p.members, name)
	return nil
}

func (p *packPlan) isOutput(name string, e Entry) bool {
	dir, ok := p.src.(*Dir)
	if !ok || p.output == nil || !strings.EqualFold(e.Name, p.output.Name()) {
		return false
	}
	info, err := os.Stat(filepath.Join(dir.root, filepath.FromSlash(name)))
	return err == nil && os.SameFile(info, p.output)
}
