package main

import (
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/aseprite"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/fonts"
)

// installAseprite leaves Aseprite's files to a plugin that reads them, which may do so as the same types.
func installAseprite(m *assets.Manager) error {
	for _, name := range []string{"a.aseprite", "a.ase"} {
		if _, taken := m.TypeFor(name); taken {
			return nil
		}
	}
	return m.Install(aseprite.Module())
}

func hasSheets(typ reflect.Type) bool {
	return typ == reflect.TypeFor[*atlas.Atlas]() || typ == reflect.TypeFor[*fonts.Bitmap]()
}

// foldStandIns keeps a renamed sheet to one finding. For a missing "old_0.png", the loader
// of "font.fnt" tries "font_0.png" and "font.png", which the file itself never named. Both
// maps go by the last element of a path, and hold the references that are missing and found.
func foldStandIns(from string, missing map[string][]string, found map[string]string) {
	stem := func(name string) string { return strings.TrimSuffix(path.Base(name), path.Ext(name)) }
	for _, base := range slices.Sorted(maps.Keys(missing)) {
		if missing[base] == nil {
			continue
		}
		owner := stem(from)
		names := []string{owner + path.Ext(base)}
		if i := strings.LastIndexAny(stem(base), "_-"); i >= 0 {
			names = append(names, owner+base[i:])
		}
		for _, name := range names {
			if name != base && name != path.Base(from) {
				delete(missing, name)
				if found[name] != "" && found[base] == "" {
					found[base] = found[name]
				}
			}
		}
	}
}
