package plugins

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/internal/testkit/plugintest"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func wantError(t *testing.T, err, kind error, words ...string) {
	t.Helper()
	if err == nil || kind != nil && !errors.Is(err, kind) {
		t.Fatalf("got %v, want %v", err, kind)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q lacks %q", err, word)
		}
	}
}

func copyOf(t *testing.T, file string, change func([]byte) []byte) string {
	t.Helper()
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	name := filepath.Join(t.TempDir(), "copy.so")
	if err := os.WriteFile(name, change(data), 0o700); err != nil {
		t.Fatal(err)
	}
	return name
}

func TestRealPlugin(t *testing.T) {
	file := plugintest.Build(t, "./testdata/shout")

	t.Run("its module loads assets", func(t *testing.T) {
		module, err := Open(file)
		if err != nil {
			t.Fatal(err)
		}
		m, err := assets.New(datasource.FromFS(fstest.MapFS{"a.shout": {Data: []byte("hello")}}), nil)
		if err != nil {
			t.Fatal(err)
		}
		defer m.Close()
		if err := m.Install(module); err != nil {
			t.Fatal(err)
		}
		if got, err := assets.LoadAny(m, "a.shout").Wait(t.Context()); fmt.Sprint(got) != "HELLO" {
			t.Errorf("got %v, %v", got, err)
		}
	})
	t.Run("it opens again", func(t *testing.T) {
		if module, err := Open(file); module.Name != "shout" {
			t.Errorf("got %q, %v", module.Name, err)
		}
	})
	t.Run("a copy of it is refused", func(t *testing.T) {
		_, err := Open(copyOf(t, file, func(data []byte) []byte { return data }))
		wantError(t, err, nil, "give it once")
	})
	t.Run("half of it is refused", func(t *testing.T) {
		_, err := Open(copyOf(t, file, func(data []byte) []byte { return data[:len(data)/2] }))
		wantError(t, err, nil, "damaged")
	})
	t.Run("another Go version is named", func(t *testing.T) {
		host, _ := debug.ReadBuildInfo()
		older := "go1.1" + host.GoVersion[len("go1.1"):]
		_, err := Open(copyOf(t, file, func(data []byte) []byte {
			return []byte(strings.ReplaceAll(string(data), host.GoVersion, older))
		}))
		wantError(t, err, ErrMismatch, "Go is "+older+" in the plugin and "+host.GoVersion+" in the program")
	})
}

func TestFaultyPluginsSayWhatToDo(t *testing.T) {
	for dir, words := range map[string][]string{
		"nosymbol":    {"exports no LarderModule", "func LarderModule() assets.Module"},
		"wrongsymbol": {"is a func() string", "func LarderModule() assets.Module"},
		"panics":      {"panicked: no licence file"},
	} {
		_, err := Open(plugintest.Build(t, "./testdata/"+dir))
		wantError(t, err, nil, append(words, dir+".so")...)
	}
}

func TestPluginWithAnotherBuildOfLarderIsAMismatch(t *testing.T) {
	const changed = "github.com/larder-go/larder/assets"
	_, err := Open(plugintest.Build(t, "./testdata/mismatch", "-gcflags="+changed+"=-l"))
	wantError(t, err, ErrMismatch, "package "+changed+" differs", "-gcflags is", "the same flags")
}

func TestWhatIsNoPluginIsRefusedBeforeItRuns(t *testing.T) {
	if !supported {
		_, err := Open("any.so")
		wantError(t, err, errors.ErrUnsupported)
		return
	}
	_, err := Open("absent.so")
	wantError(t, err, fs.ErrNotExist, "absent.so", "-buildmode=plugin")
	self, _ := os.Executable()
	for file, words := range map[string]string{"testdata": "not a file", "plugins.go": "not a Go plugin", self: "a Go program"} {
		_, err := Open(file)
		wantError(t, err, nil, words, "-buildmode=plugin")
	}
}

func TestSystemsWithoutPluginsGetAWayOut(t *testing.T) {
	wantError(t, unsupported("linux"), errors.ErrUnsupported, "CGO_ENABLED=1")
	wantError(t, unsupported("windows"), errors.ErrUnsupported, "no plugins on windows", "import the module's package")
}

func TestMismatchNamesFlagsAndVersions(t *testing.T) {
	host := &debug.BuildInfo{
		Settings: []debug.BuildSetting{{Key: "-trimpath", Value: "true"}},
		Deps:     []*debug.Module{{Path: "example.com/shared", Version: "v1.0.0"}, {Path: "example.com/same", Version: "v1.0.0"}},
	}
	plugin := &debug.BuildInfo{
		Settings: []debug.BuildSetting{{Key: "-race", Value: "true"}},
		Deps:     []*debug.Module{{Path: "example.com/shared", Version: "v1.1.0"}, {Path: "example.com/same", Version: "v1.0.0"}},
	}
	wantError(t, mismatch(compareToolchains(host, plugin)...), ErrMismatch,
		"-race is true in the plugin and unset in the program", "-trimpath is unset in the plugin and true in the program")

	err := explainRefusal(errors.New("plugin was built with a different version of package example.com/shared/p"), host, plugin)
	wantError(t, err, ErrMismatch, "example.com/shared is v1.1.0 in the plugin and v1.0.0 in the program; build both")
}
