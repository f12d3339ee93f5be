package datasource

import (
	"context"
	"errors"
	"fmt"
)

// DownloadOptions are the settings of [Download]. Nil and the zero value ask for everything.
type DownloadOptions struct {
	// Names are the files and folders to download; none for the whole pack.
	Names []string
	// Progress, if not nil, is told how many bytes have arrived, of those that were not
	// kept yet. It runs on the caller's goroutine. The first call comes before any
	// content is asked for, so cancelling the context in it gives the size alone.
	Progress func(done, total int64)
}

// Downloader is an optional interface of a [Connection] that can fetch its files ahead of their use.
type Downloader interface {
	// Download does what the function [Download] describes. It is safe for concurrent use.
	Download(ctx context.Context, opts DownloadOptions) error
}

// Download brings a pack on a server, or part of it, into the source's cache
// folder and verifies it, so that it can be read with the server out of reach.
// What has arrived stays after a failure, and the next call goes on from there.
//
// A [Local] source has nothing to download. Any other that is no [Downloader], or
// has no cache folder, fails with [errors.ErrUnsupported].
func Download(ctx context.Context, c Connection, opts *DownloadOptions) error {
	var o DownloadOptions
	if opts != nil {
		o = *opts
	}
	if d, ok := c.(Downloader); ok {
		return d.Download(ctx, o)
	}
	if !IsLocal(c) {
		return fmt.Errorf("download: %w: the source is not a pack on a server", errors.ErrUnsupported)
	}
	if o.Progress != nil {
		o.Progress(0, 0)
	}
	return nil
}
