package datasource_test

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
)

// managerOver loads .txt whole, .stream through Open, the start of .parts, and .ref as the text of the file that it names.
func managerOver(t *testing.T, d *datasource.Drafts) *assets.Manager {
	m, err := assets.New(d, nil)
	must(t, err)
	t.Cleanup(func() { must(t, m.Close()) })
	for extension, load := range map[string]func(*assets.LoadContext) (string, error){
		".txt": func(c *assets.LoadContext) (string, error) {
			data, err := c.Bytes()
			return string(data), err
		},
		".stream": func(c *assets.LoadContext) (string, error) {
			r, err := c.Open()
			if err != nil {
				return "", err
			}
			defer r.Close()
			data, err := io.ReadAll(r)
			return string(data), err
		},
		".parts": func(c *assets.LoadContext) (string, error) {
			r, size, err := c.ReaderAt()
			if err != nil {
				return "", err
			}
			data, err := io.ReadAll(io.NewSectionReader(r, 0, min(size, 10)))
			return strings.TrimSpace(string(data)), err
		},
		".ref": func(c *assets.LoadContext) (string, error) {
			name, err := c.Bytes()
			if err != nil {
				return "", err
			}
			return assets.Require[string](c, string(name)).Wait()
		},
	} {
		must(t, assets.Register(m, assets.Loader[string]{Extensions: []string{extension}, Load: load}))
	}
	return m
}

func awaitText(t *testing.T, h assets.Handle[string], want string) {
	t.Helper()
	ctx, arrived := context.WithTimeout(t.Context(), testkit.Patience)
	defer arrived()
	h.Subscribe(func(got string) {
		if got == want {
			arrived()
		}
	})
	<-ctx.Done()
	wantEqual(t, h.Or(""), want)
}

func TestADraftReloadsLikeASaveAndSavingMakesNoVersion(t *testing.T) {
	for name, padding := range map[string]string{"a.txt": "", "a.stream": "", "small.parts": "", "large.parts": strings.Repeat(" ", 300<<10)} {
		dir := folderOf(t, nil, name, "0", "parent.ref", name, "marker.txt", "0")
		d := draftsOver(t, dir)
		d.OnConflict(func(string) { t.Error("the tool's own save was told as a conflict") })
		m := managerOver(t, d)
		parent, marker := assets.Load[string](m, "parent.ref"), assets.Load[string](m, "marker.txt")
		awaitText(t, parent, "0")
		awaitText(t, marker, "0")

		const edits = 20
		for i := 1; i <= edits; i++ { // each edit races the echo of the save before it
			setDraft(t, d, name, fmt.Sprint(i)+padding)
			awaitText(t, parent, fmt.Sprint(i))
			must(t, d.Save(t.Context(), name))
		}
		// The watch reports in order, so after this the echoes have come.
		must(t, dir.WriteFile(t.Context(), "marker.txt", []byte("1")))
		awaitText(t, marker, "1")
		setDraft(t, d, name, "unsaved")
		awaitText(t, parent, "unsaved")
		wantEqual(t, parent.Version(), edits+2)

		d.Discard(name)
		awaitText(t, parent, fmt.Sprint(edits))
	}
}

func TestADraftOfAMissingFileHealsItsAsset(t *testing.T) {
	d := draftsOver(t, folderOf(t, nil))
	h := assets.Load[string](managerOver(t, d), "new/a.txt")
	_, err := h.Wait(t.Context())
	wantEqual(t, assets.CodeOf(err), assets.CodeNotFound)
	setDraft(t, d, "new/a.txt", "made")
	awaitText(t, h, "made")
	must(t, d.Save(t.Context(), "new/a.txt"))
}

func TestAGroupGainsAndLosesADraft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := draftsOver(t, memoryOf(t, "texts/a.txt", "old"))
		m := managerOver(t, d)
		assets.LoadGlob[string](m, "texts/**/*.txt")
		wantAssets := func(n int) {
			t.Helper()
			synctest.Wait()
			wantEqual(t, m.Stats().Assets, n)
		}
		wantAssets(1)
		setDraft(t, d, "texts/new/b.txt", "saved")
		setDraft(t, d, "texts/new/c.txt", "discarded")
		wantAssets(3)
		must(t, d.Save(t.Context(), "texts/new/b.txt"))
		d.Discard("texts/new/c.txt")
		wantAssets(2)
	})
}

func TestSavingMakesNoVersionOfAnAssetThatIsReloadedByHand(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := draftsOver(t, memoryOf(t, "a", "old"))
		m := managerOver(t, d)
		must(t, assets.Register(m, assets.Loader[[]byte]{ManualReload: true, Load: (*assets.LoadContext).Bytes}))
		h := assets.Load[[]byte](m, "a")
		reloadDirty := func() {
			synctest.Wait()
			assets.ReloadDirty[[]byte](m)
			synctest.Wait()
		}
		reloadDirty()
		setDraft(t, d, "a", "new")
		reloadDirty()
		must(t, d.Save(t.Context(), "a"))
		reloadDirty()
		wantEqual(t, string(h.Or(nil)), "new")
		wantEqual(t, h.Version(), 2)
	})
}
