package reloadtest

import (
	"fmt"
	"slices"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/platform"
)

// awaitMembers takes each member as "path=content".
func awaitMembers(s *studio, g *assets.Group[text], want ...string) {
	s.t.Helper()
	s.until(func() error {
		var got []string
		for _, h := range g.Handles() {
			got = append(got, h.Path()+"="+string(h.Or("")))
		}
		if !slices.Equal(got, want) {
			return fmt.Errorf("the members are %q, want %q", got, want)
		}
		return nil
	})
}

func TestFolderAndGlobGainAndLoseMembers(t *testing.T) {
	onEachBackend(t, func(t *testing.T, b backend) {
		s := newStudio(t)
		s.write("content/art/a.txt", "a")
		s.start(b)
		folder := assets.LoadDir[text](s.manager, "art")
		glob := assets.LoadGlob[text](s.manager, "**/n*.txt")
		s.must(folder.Wait(t.Context()))
		s.must(glob.Wait(t.Context()))
		for range 3 {
			s.write("content/art/deep/deeper/new.txt", "1")
			awaitMembers(s, folder, "art/a.txt=a", "art/deep/deeper/new.txt=1")
			awaitMembers(s, glob, "art/deep/deeper/new.txt=1")

			s.rename("content/art/deep", "content/moved")
			awaitMembers(s, folder, "art/a.txt=a")
			awaitMembers(s, glob, "moved/deeper/new.txt=1")

			s.swap("content/art", "next.txt", "2")
			if platform.UnderWine() { // it keeps a deleted folder while that is watched
				s.rename("content/moved", "moved")
			}
			s.remove("moved")
			s.remove("content/moved")
			awaitMembers(s, folder, "art/next.txt=2")
			awaitMembers(s, glob, "art/next.txt=2")

			s.rename("content/art/next.txt", "content/art/a.txt")
			s.write("content/art/a.txt", "a")
			awaitMembers(s, folder, "art/a.txt=a")
			awaitMembers(s, glob)
		}
	})
}

func TestEditorsTemporaryFilesCauseNoLoad(t *testing.T) {
	onEachBackend(t, func(t *testing.T, b backend) {
		s := newStudio(t)
		s.write("content/a.txt", "a")
		s.write("content/marker.txt", "1")
		s.start(b)
		folder := assets.LoadDir[text](s.manager, ".")
		s.must(folder.Wait(t.Context()))
		before := s.loads.Load()
		for _, name := range []string{"a.txt~", ".a.txt.swp", "#a.txt#", ".#a.txt", "._a.txt", "~$a.txt", "4913"} {
			s.write("content/"+name, "temporary")
		}
		s.write("marker", "2")
		s.rename("marker", "content/marker.txt")
		awaitMembers(s, folder, "a.txt=a", "marker.txt=2")
		if loads := s.loads.Load() - before; loads != 1 {
			t.Errorf("%d loads began, want only the marker's", loads)
		}
	})
}
