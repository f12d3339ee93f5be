package remote

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/larder-go/larder/datasource"
)

type temporary struct {
	cause error
	after time.Duration // the least wait that the server asked for
	busy  bool          // the server may be limiting the rate of requests
}

func (t *temporary) Error() string   { return datasource.ErrTryAgain.Error() + ": " + t.cause.Error() }
func (t *temporary) Unwrap() []error { return []error{datasource.ErrTryAgain, t.cause} }

// Temporary marks a failure as one that another attempt may not meet.
func Temporary(cause error) error {
	if errors.Is(cause, io.EOF) { // a dropped connection, which no reader may take for the file's end
		cause = fmt.Errorf("the connection was closed: %w", io.ErrUnexpectedEOF)
	}
	return &temporary{cause: cause}
}

type unreachable struct{ error }

func (u unreachable) Unwrap() error { return u.error }

// Unreachable marks a failure to reach the server that is not worth another attempt now.
func Unreachable(cause error) error { return unreachable{cause} }

// IsOutOfReach reports that err is no answer from the server, but the lack of one.
func IsOutOfReach(err error) bool {
	_, isTemporary := errors.AsType[*temporary](err)
	_, isUnreachable := errors.AsType[unreachable](err)
	return isTemporary || isUnreachable
}
