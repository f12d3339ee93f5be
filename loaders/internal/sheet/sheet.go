// Package sheet loads the pictures that atlases and bitmap fonts name.
package sheet

import (
	"errors"
	"fmt"
	"image"
	"io/fs"
	"path"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
)

// Sheet is a picture and its name from the source's root.
type Sheet struct {
	Path  string
	Image *image.RGBA
}

// RequireAll loads the pictures at once, as dependencies of the asset.
//
// Some exporters write where the picture was on the artist's machine. If such
// an absolute path leads nowhere, the file of that name beside the asset is used.
// So it is, with a warning, for a relative path; and failing that, a picture that
// was renamed together with the asset.
func RequireAll(c *assets.LoadContext, refs []string) ([]Sheet, error) {
	sheets := make([]Sheet, len(refs))
	waits := make([]wait, len(refs))
	for i, ref := range refs {
		ref = strings.ReplaceAll(ref, `\`, "/")
		if len(ref) > 2 && ref[1:3] == ":/" {
			ref = path.Base(ref)
		}
		sheets[i].Path, waits[i] = ref, require(c, ref)
	}
	for i, wait := range waits {
		ref := sheets[i].Path
		img, err := wait()
		if isAbsent(err) {
			ref, img, err = lookBeside(c, ref, len(refs) == 1, err)
		}
		if err != nil {
			return nil, err
		}
		name, err := c.Resolve(ref)
		if err != nil {
			return nil, err
		}
		sheets[i] = Sheet{name, img}
	}
	return sheets, nil
}

func isAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, datasource.ErrInvalidPath)
}

// lookBeside finds a stand-in for a missing picture, or returns the error that it was missing with.
func lookBeside(c *assets.LoadContext, ref string, only bool, missing error) (string, *image.RGBA, error) {
	for _, name := range standIns(path.Base(c.Path()), path.Base(ref), only) {
		if name == ref {
			continue
		}
		// Reading it first keeps a guess that is wrong from being a failed asset.
		if _, err := c.ReadFile(name); err != nil {
			continue
		}
		img, err := require(c, name)()
		if err == nil && (!path.IsAbs(ref) || name != path.Base(ref)) {
			c.Warn("a sheet is missing, so a picture beside the file is used", "missing", ref, "used", name)
		}
		return name, img, err
	}
	return "", nil, missing
}

// standIns lists what a picture may be called now. For "old_0.png" in "font.fnt" these are
// its own name, "font_0.png" and, if it is the only one, "font.png".
func standIns(asset, picture string, only bool) []string {
	names, extension := []string{picture}, path.Ext(picture)
	owner, stem := strings.TrimSuffix(asset, path.Ext(asset)), strings.TrimSuffix(picture, extension)
	if extension == "" {
		return names
	}
	if i := strings.LastIndexAny(stem, "_-"); i >= 0 && i+1 < len(stem) && strings.Trim(stem[i+1:], "0123456789") == "" {
		names = append(names, owner+stem[i:]+extension)
	}
	if only {
		names = append(names, owner+extension)
	}
	return names
}

// Holds returns an error if r is not wholly on the sheet.
func (s Sheet) Holds(r image.Rectangle) error {
	if bounds := s.Image.Bounds(); !r.In(bounds) {
		return fmt.Errorf("its rectangle %v lies outside %s, which is %d by %d pixels", r, s.Path, bounds.Dx(), bounds.Dy())
	}
	return nil
}
