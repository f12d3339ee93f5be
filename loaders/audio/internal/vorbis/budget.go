package vorbis

import (
	"fmt"

	"github.com/larder-go/larder/assets"
)

// A Budget bounds the tables of all the setup headers in a file. A few bytes can
// declare millions of entries, while those of real encoders take under a megabyte.
type Budget struct{ limit, spent int64 }

// NewBudget returns the budget of a file of so many bytes.
func NewBudget(fileSize int) *Budget { return &Budget{limit: 16<<20 + 16*int64(fileSize)} }

// afford reports whether so many more bytes may be allocated.
func (p *parser) afford(bytes int64) bool {
	if p.budget.spent += bytes; p.budget.spent > p.budget.limit && p.err == nil {
		p.err = fmt.Errorf("%w: the codebooks need more than the %d bytes that a file of this size may take", assets.ErrTooLarge, p.budget.limit)
	}
	return p.err == nil
}
