package aseprite

import (
	"fmt"
	"strings"

	"github.com/larder-go/larder/loaders/aseprite/internal/ase"
)

// shown says of each layer whether it is drawn.
func (p Params) shown(layers []ase.Layer) ([]bool, error) {
	picked, err := named(layers, p.Layers)
	if err != nil {
		return nil, fmt.Errorf("Params.Layers: %w", err)
	}
	dropped, err := named(layers, p.Without)
	if err != nil {
		return nil, fmt.Errorf("Params.Without: %w", err)
	}
	shown := make([]bool, len(layers))
	for i, l := range layers {
		if picked[i] && l.Reference {
			return nil, fmt.Errorf("Params.Layers: %q is a reference layer, which is never drawn", l.Name)
		}
		inherited := p.Layers == ""
		if l.Parent != ase.Top {
			inherited, dropped[i] = shown[l.Parent], dropped[i] || dropped[l.Parent]
		}
		shown[i] = (picked[i] || inherited && l.Visible) && !dropped[i] && !l.Reference
	}
	return shown, nil
}

// named marks the layers that a list of names means.
func named(layers []ase.Layer, list string) ([]bool, error) {
	marked := make([]bool, len(layers))
	mark := func(name string) (found bool) {
		for i := range layers {
			if isNamed(layers, i, name) {
				marked[i], found = true, true
			}
		}
		return found
	}
	if list == "" || mark(list) { // one name may hold a comma
		return marked, nil
	}
	for name := range strings.SplitSeq(list, ",") {
		if !mark(name) && !mark(strings.TrimSpace(name)) {
			return nil, fmt.Errorf("there is no layer %q; the sprite has %s", strings.TrimSpace(name), someNames(layers))
		}
	}
	return marked, nil
}

func isNamed(layers []ase.Layer, i int, name string) bool {
	rest, ok := strings.CutSuffix(name, layers[i].Name)
	if !ok || rest == "" {
		return ok
	}
	group, ok := strings.CutSuffix(rest, "/")
	return ok && layers[i].Parent != ase.Top && isNamed(layers, layers[i].Parent, group)
}

func someNames(layers []ase.Layer) string {
	const most = 20
	var names []string
	for _, l := range layers[:min(len(layers), most)] {
		names = append(names, l.Name)
	}
	if len(layers) > most {
		return fmt.Sprintf("%.60q and %d more", names, len(layers)-most)
	}
	return fmt.Sprintf("%.60q", names)
}
