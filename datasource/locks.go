package datasource

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// lockPatience is how long an operation waits for another program to let go of a file.
const lockPatience = 2 * time.Second

// waitOutLocks repeats op while it meets a lock, as it does on Windows when an editor, a virus scanner or an
// indexer has the file. A lock that lasts gives [ErrTryAgain].
func waitOutLocks(ctx context.Context, op func() error) error {
	for waited, pause := time.Duration(0), time.Millisecond; ; waited, pause = waited+pause, min(2*pause, 50*time.Millisecond) {
		err := op()
		if err == nil || !isLocked(err) || errors.Is(err, ErrTryAgain) {
			return err
		}
		if waited >= lockPatience {
			return fmt.Errorf("%w for %v: %w", ErrTryAgain, lockPatience, systemCause(err))
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// renameWhenFree is tree's Rename, waiting out those who have either file open.
func renameWhenFree(ctx context.Context, tree fileTree, from, to string) error {
	return waitOutLocks(ctx, func() error { return explainRefusedRename(tree, to, tree.Rename(from, to)) })
}
