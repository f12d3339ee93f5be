package datasource

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"math"
)

// ReadOptions are the settings of one whole-file read. The zero value reads
// any size into new memory.
type ReadOptions struct {
	// Limit is the largest size accepted, in bytes; 0 for no limit. A larger
	// file fails with [ErrTooLarge] before memory is allocated for it.
	Limit int64
	// Buffer is memory that the read may use for its result if the file fits
	// in its capacity. The source does not keep it.
	Buffer []byte
	// Progress, if not nil, is told how many bytes have arrived and how many there will
	// be, or -1: before memory is allocated for them, and then as they come. If it returns
	// false the read fails with [ErrTooLarge]. It is not called once the read has returned.
	//
	// A [FileReader] should call it, as loading bars and the engine's bound on memory
	// rest on it, but need not for a file that is small or in memory already.
	Progress func(arrived, size int64) bool
}

var errDeclined = fmt.Errorf("%w: the reader has no room for it now", ErrTooLarge)

// FileReader is an optional interface of a [Connection] that can read a whole
// file faster than through Open.
type FileReader interface {
	// ReadFile returns the file's content, which neither side may change
	// afterwards unless it lies in opts.Buffer. It is safe for concurrent use.
	ReadFile(ctx context.Context, name string, opts ReadOptions) ([]byte, error)
}

// ReadFile reads a whole file, through [FileReader] if c has it. The result
// may be shared with the source, and must not be changed.
func ReadFile(ctx context.Context, c Connection, name string, opts ReadOptions) ([]byte, error) {
	if r, ok := c.(FileReader); ok {
		return r.ReadFile(ctx, name, opts)
	}
	stream, err := c.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	size := int64(-1)
	if file, ok := stream.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
	}
	return readAll(ctx, stream, name, size, opts)
}

// readAll reads r to its end within opts.Limit. size is a hint, -1 if unknown.
func readAll(ctx context.Context, r io.Reader, name string, size int64, opts ReadOptions) ([]byte, error) {
	limit := opts.Limit
	if limit <= 0 || limit >= math.MaxInt {
		limit = math.MaxInt - 1
	}
	if size > limit {
		return nil, tooLarge(name, limit)
	}
	if opts.Progress != nil && !opts.Progress(0, size) {
		return nil, failure("read", name, errDeclined)
	}
	data := opts.Buffer[:0]
	if int64(cap(data)) <= size {
		data = make([]byte, 0, size+1) // one spare byte, to meet the end without growing
	}
	// Filled blocks are joined only at the end, so that an endless stream is
	// refused having cost no more than the limit.
	var filled [][]byte
	var total int64
	for {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if len(data) == cap(data) {
			if len(data) > 0 {
				filled = append(filled, data)
			}
			data = make([]byte, 0, min(max(total, 512), 16<<20))
		}
		n, err := r.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
		total += int64(n)
		switch {
		case total > limit:
			return nil, tooLarge(name, limit)
		case opts.Progress != nil && !opts.Progress(total, size):
			return nil, failure("read", name, errDeclined)
		case err == io.EOF && filled == nil:
			return data, nil
		case err == io.EOF:
			whole := make([]byte, 0, total)
			for _, block := range filled {
				whole = append(whole, block...)
			}
			return append(whole, data...), nil
		case err != nil:
			return nil, err
		}
	}
}
