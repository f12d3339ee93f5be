package main

import (
	"errors"
	"reflect"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders"
	"github.com/larder-go/larder/loaders/data"
)

// codePage is the value of the flag --code-page.
type codePage struct {
	name     string
	encoding encoding.Encoding
}

func (p *codePage) String() string { return p.name }
func (p *codePage) Type() string   { return "string" }

// Set takes the names that browsers know, and IANA's for the code pages of DOS.
func (p *codePage) Set(name string) (err error) {
	p.name = name
	if p.encoding, err = htmlindex.Get(name); err != nil {
		p.encoding, _ = ianaindex.IANA.Encoding(name) // nil for any that it lacks
	}
	if p.encoding == nil {
		return errors.New("give a name such as windows-1250, windows-1251, shift_jis, big5, gbk or euc-kr")
	}
	return nil
}

// optionFor returns what names the code page to the loader of a type, or an option that does nothing.
func (p *codePage) optionFor(typ reflect.Type) (option assets.LoadOption) {
	switch {
	case p.encoding == nil:
	case typ == reflect.TypeFor[string]():
		option = assets.With(loaders.Params{CodePage: p.encoding})
	case typ == reflect.TypeFor[data.Value]():
		option = assets.With(data.Params{CodePage: p.encoding})
	}
	return option
}
