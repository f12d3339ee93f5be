package models

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/internal/jsonscan"
)

func (r *gltfReader) parse(text []byte) (err error) {
	if bytes.HasPrefix(text, []byte(glbMagic)) {
		if text, r.bin, err = splitGLB(text); err != nil {
			return err
		}
	}
	unspent := r.values
	count := func(s string) int64 { return int64(bytes.Count(text, []byte(s))) }
	if err := r.values.Spend(count(",") + count("{") + count("[")); err != nil {
		return err
	}
	if r.text, err = textenc.Decode(text); err != nil {
		return err
	}
	textenc.WarnOfCodePage(text, r.c.Warn)
	// Another version explains any other fault.
	version, needed := versionOf(r.text)
	major, _, _ := strings.Cut(version, ".")
	if major != "2" && major != "" && strings.Trim(major, "0123456789") == "" {
		return unsupported("the file is glTF %.20s; export it as glTF 2.0", version)
	}
	entries := countEntries(r.text)
	if err := unspent.Check(entryCost * entries); err != nil {
		return fmt.Errorf("the file lists %d nodes, materials and other entries, which count as %d values each: %w", entries, entryCost, err)
	}
	err = textenc.JSON(r.text, &r.file, r.maxDepth)
	if fault, ok := errors.AsType[notWholeError](err); ok {
		err = fault.placeIn(r.text)
	}
	switch {
	case err != nil:
		return err
	case version == "":
		return errors.New("the file is not glTF: it has no asset.version")
	case major != "2":
		return unsupported("the file is glTF %.20s; export it as glTF 2.0", version)
	case needed != "" && needed != "2.0" && needed != "2":
		return unsupported("the file needs glTF %.20s; export it as glTF 2.0", needed)
	}
	return r.checkRequiredExtensions()
}

// versionOf returns a file's version and the least that it needs, wherever in the file they stand.
// Before 2.0 the version could be a number, lie at the top or be left out, and the lists were objects.
func versionOf(text []byte) (version, needed string) {
	var atTop, byShape string
	for name, value := range jsonscan.Members(text) {
		switch strings.ToLower(name) {
		case "asset":
			for name, value := range jsonscan.Members(value) {
				switch {
				case string(value) == "null":
				case strings.EqualFold(name, "version"):
					version = jsonscan.Text(value)
				case strings.EqualFold(name, "minVersion"):
					needed = jsonscan.Text(value)
				}
			}
			if version != "" {
				return version, needed
			}
		case "version":
			atTop = jsonscan.Text(value)
		case "accessors", "bufferviews", "meshes":
			if bytes.HasPrefix(value, []byte("{")) {
				byShape = "1.0 or older"
			}
		}
	}
	if byShape == "" { // other JSON has versions too
		return "", needed
	}
	return cmp.Or(atTop, byShape), needed
}

func unsupported(format string, args ...any) error {
	return fmt.Errorf("%w: %s", errors.ErrUnsupported, fmt.Sprintf(format, args...))
}
