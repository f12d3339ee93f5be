package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"

	"github.com/larder-go/larder/datasource"
	"github.com/zeebo/xxh3"
)

// A state is what one look at a file or folder found. Equal states mean equal
// content, except for stateUnknown.
type state string

const (
	stateUnseen  state = ""        // nobody has looked
	stateUnknown state = "unknown" // it exists, but the look gave nothing to compare
	stateFailed  state = "failed"
	stateMixed   state = "mixed" // callers were given different things
	stateMissing state = "missing"
	stateDenied  state = "denied"
	stateNotFile state = "not a file"

	tagPrefix = "tag:"
	sumPrefix = "sum:"

	// maxCompared bounds what a poll reads of a file that has no tag.
	maxCompared = 512 << 20
)

func tagState(tag string) state {
	if tag == "" {
		return stateUnknown
	}
	return state(tagPrefix + tag)
}

func sumState(sum uint64) state      { return state(sumPrefix + strconv.FormatUint(sum, 16)) }
func contentState(data []byte) state { return sumState(xxh3.Hash(data)) }

func listState(entries []datasource.Entry) state {
	var sum xxh3.Hasher
	for _, e := range entries {
		fmt.Fprint(&sum, e.Name, "/", e.IsDir, "/")
	}
	return sumState(sum.Sum64())
}

func errorState(err error) state {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return stateMissing
	case errors.Is(err, fs.ErrPermission):
		return stateDenied
	case errors.Is(err, datasource.ErrNotFile):
		return stateNotFile
	}
	return stateFailed
}

// look finds the state of k by a conditional request. same says that the
// content is that of before, even if the state has another form.
func (s *source) look(ctx context.Context, k key, before state) (now state, same bool, err error) {
	if k.dir {
		entries, err := s.list(ctx, k.name)
		now = listState(entries)
		return now, now == before, err
	}
	known, tagged := strings.CutPrefix(string(before), tagPrefix)
	if !tagged {
		known = ""
	}
	err = s.do(ctx, "check", k.name, false, func(a *attempt) error {
		object, err := s.get(a, k.name, known)
		if err != nil {
			return err
		}
		defer object.Body.Close()
		now = tagState(object.Tag)
		if object.Tag != "" && !strings.HasPrefix(string(before), sumPrefix) {
			return nil
		}
		var sum xxh3.Hasher
		if _, err := io.Copy(&sum, io.LimitReader(object.Body, maxCompared)); err != nil {
			return err
		}
		same = sumState(sum.Sum64()) == before
		if object.Tag == "" {
			now = sumState(sum.Sum64())
		}
		return nil
	})
	if errors.Is(err, datasource.ErrNotModified) {
		return before, true, nil
	}
	return now, same, err
}
