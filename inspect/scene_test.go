package inspect

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/loaders"
	"github.com/larder-go/larder/loaders/images"
	"github.com/larder-go/larder/pool"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A Bundle is a file that lists other assets: one that it requires on each line, or after "link " links to.
type Bundle struct{}

func loadBundle(c *assets.LoadContext) (*Bundle, error) {
	data, err := c.Bytes()
	var waits []func() error
	for line := range strings.Lines(string(data)) {
		line = strings.TrimSpace(line)
		if path, ok := strings.CutPrefix(line, "link "); ok {
			assets.Link[*Bundle](c, path)
		} else if strings.HasSuffix(line, ".png") {
			waits = append(waits, require[*image.RGBA](c, line))
		} else {
			waits = append(waits, require[*Bundle](c, line))
		}
	}
	for _, wait := range waits {
		if err := wait(); err != nil {
			return nil, err
		}
	}
	return &Bundle{}, err
}

func require[T any](c *assets.LoadContext, path string) (wait func() error) {
	dep := assets.Require[T](c, path)
	return func() error {
		_, err := dep.Wait()
		return err
	}
}

// A scene is a manager over files in memory, with an inspector.
type scene struct {
	testing.TB
	m       *assets.Manager
	src     *datasource.Memory
	handler http.Handler
}

func newScene(t testing.TB, files map[string][]byte, opts *assets.Options) *scene {
	s := &scene{TB: t, src: datasource.NewMemory()}
	must(t, s.src.Apply(files))
	var err error
	s.m, err = assets.New(s.src, opts)
	must(t, err)
	t.Cleanup(func() { s.m.Close() })
	must(t, s.m.Install(loaders.Module(), images.Module()))
	must(t, assets.Register(s.m, assets.Loader[*Bundle]{Extensions: []string{".level", ".set"}, Load: loadBundle}))
	s.handler = Handler(s.m)
	return s
}

// load loads paths into a new pool, and waits whether or not they fail.
func (s *scene) load(name string, paths ...string) *pool.Pool {
	p := pool.New(name)
	for _, path := range paths {
		assets.LoadAny(s.m, path, assets.In(p))
	}
	_ = p.Wait(s.Context())
	return p
}

// stallUploads requests n files of some size, whose loader waits for an Update.
func (s *scene) stallUploads(n, size int) {
	type texture struct{}
	must(s, assets.Register(s.m, assets.Loader[texture]{Load: func(c *assets.LoadContext) (texture, error) {
		if _, err := c.Bytes(); err != nil {
			return texture{}, err
		}
		return texture{}, c.OnMain(func() error { return nil })
	}}))
	for i := range n {
		path := fmt.Sprintf("tiles/harbour/pier-%02d.tex", i)
		must(s, s.src.WriteFile(s.Context(), path, make([]byte, size)))
		assets.Load[texture](s.m, path)
	}
}

func (s *scene) key(path string) assets.Key {
	for _, a := range s.m.Assets() {
		if a.Path == path {
			return a.Key
		}
	}
	s.Fatalf("%s is not loaded", path)
	return 0
}

func (s *scene) request(method, target string, header ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(method, "http://localhost/"+target, nil), httptest.NewRecorder()
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	s.handler.ServeHTTP(w, r)
	return w
}

func get[T any](s *scene, target string) (answer T) {
	s.Helper()
	w := s.request("GET", target)
	if err := json.Unmarshal(w.Body.Bytes(), &answer); err != nil {
		s.Fatalf("GET %s: %d %s", target, w.Code, w.Body)
	}
	return answer
}

func (s *scene) details(path string) details {
	return get[details](s, fmt.Sprint("asset.json?key=", s.key(path)))
}

// landscape paints hills under a low sun, as a PNG file.
func landscape(width, height int, phase float64) []byte {
	hills := []color.RGBA{{196, 112, 104, 255}, {132, 78, 104, 255}, {74, 56, 92, 255}, {36, 38, 66, 255}}
	img := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			u, v := float64(x)/float64(height), float64(y)/float64(height)
			c := color.RGBA{uint8(236 + 19*v), uint8(140 + 115*v), uint8(104 + 70*v), 255}
			if math.Hypot(u-1.7, v-0.38) < 0.17 {
				c = color.RGBA{255, 244, 208, 255}
			}
			for i, hill := range hills {
				n := float64(i)
				if v > 0.48+0.13*n+0.07*math.Sin(u*(3+n)+phase+2*n)+0.02*math.Sin(u*11+n) {
					c = hill
				}
			}
			img.SetRGBA(x, y, c)
		}
	}
	var file bytes.Buffer
	_ = png.Encode(&file, img) // a buffer takes everything
	return file.Bytes()
}

// smallGame has two levels that share a set of pictures.
func smallGame() map[string][]byte {
	return map[string][]byte{
		"forest.level":  []byte("tiles.set\nlink cave.level"),
		"cave.level":    []byte("tiles.set"),
		"tiles.set":     []byte("art/Hills.png"),
		"art/Hills.png": landscape(64, 32, 0),
		"art/wide.png":  landscape(1024, 16, 0),
		"broken.png":    []byte("not a picture"),
		"intro.txt":     []byte("Hello"),
	}
}

// manyAssets loads n small files, named in order.
func manyAssets(t testing.TB, n int) *scene {
	files, paths := map[string][]byte{}, make([]string, n)
	for i := range paths {
		paths[i] = fmt.Sprintf("text/%03d/line-%06d.txt", i/1000, i)
		files[paths[i]] = []byte("some words"[:1+i%10])
	}
	s := newScene(t, files, nil)
	s.load("script", paths...)
	return s
}
