package loaders_test

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/loaders"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func TestBytesAreExactlyTheFileWhateverItsName(t *testing.T) {
	files := fixture.Files{"a.bin": "\xef\xbb\xbf\r\n\x00\xff", "no-extension": "x", "empty.txt": "", "pointer.png": fixture.Impostors["Git LFS"]}
	env := fixture.New(t, files, loaders.Module())
	for name, want := range files {
		if got := fixture.Load[[]byte](env, name); string(got) != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestTextIsTheSameHoweverItWasSaved(t *testing.T) {
	const want = "Zoë – 5 €\n\nend\n"
	for how, saved := range fixture.Savings(t, want) {
		env := fixture.New(t, fixture.Files{"a.txt": saved, "a.lua": saved}, loaders.Module())
		for _, name := range []string{"a.txt", "a.lua"} {
			if got := fixture.Load[string](env, name); got != want {
				t.Errorf("%s as %s: got %q", name, how, got)
			}
		}
	}
}

func TestTextRefusesOnlyWhatIsNotTheText(t *testing.T) {
	page := fixture.Impostors["HTML page"]
	env := fixture.New(t, fixture.Files{
		"empty.txt": "", "help.html": page,
		"page.txt": page, "pointer.lua": fixture.Impostors["Git LFS"], "picture.txt": fixture.PNG(2, 2, 0),
	}, loaders.Module())
	for name, want := range map[string]string{"empty.txt": "", "help.html": page} {
		if got := fixture.Load[string](env, name); got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
	for name, cause := range map[string]string{"page.txt": "HTML page", "pointer.lua": "Git LFS", "picture.txt": "binary data"} {
		_, err := fixture.Try[string](env, name)
		fixture.Mentions(t, err, name, cause)
	}
}

func TestOnlyTxtIsKnownByExtension(t *testing.T) {
	env := fixture.New(t, nil, loaders.Module())
	if got, ok := env.TypeFor("README.TXT"); !ok || got.String() != "string" {
		t.Errorf("README.TXT is %v", got)
	}
	if got, ok := env.TypeFor("level.bin"); ok {
		t.Errorf("level.bin is %v", got)
	}
}

type hero struct {
	Name string
	HP   int
}

func withHeroes(t *testing.T, content string) *fixture.Env {
	env := fixture.New(t, fixture.Files{"hero.json": content})
	fixture.Must(t, assets.Register(env.Manager, loaders.JSON[hero]()))
	return env
}

func TestJSONIsTheSameHoweverItWasSaved(t *testing.T) {
	for how, saved := range fixture.Savings(t, "{\n\"name\": \"Zoë\",\n\"hp\": 7\n}\n") {
		if got := fixture.Load[hero](withHeroes(t, saved), "hero.json"); got != (hero{"Zoë", 7}) {
			t.Errorf("%s: got %v", how, got)
		}
	}
}

func TestABadJSONEditKeepsTheLastGoodValueAndGivesTheLine(t *testing.T) {
	got, err := fixture.Resave[hero](withHeroes(t, `{"hp": 7}`), "hero.json", "hero.json", "{\n\"hp\": 8,\n}")
	fixture.Mentions(t, err, "hero.json", "line 3")
	if got.HP != 7 {
		t.Errorf("got %v", got)
	}
}

func TestJSONNamesImpostorsAndLimits(t *testing.T) {
	for cause, content := range fixture.Impostors {
		_, err := fixture.Try[hero](withHeroes(t, content), "hero.json")
		fixture.Mentions(t, err, cause)
	}
	if _, err := fixture.Try[hero](withHeroes(t, strings.Repeat("[", 1001)), "hero.json"); !errors.Is(err, assets.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestARequestCanNameTheCodePage(t *testing.T) {
	env := withHeroes(t, "{\"name\": \"Za\xb3aduj\"}")
	env.Save("a.txt", "Za\xb3aduj")
	fixture.Must(t, env.Install(loaders.Module()))
	polish := assets.With(loaders.Params{CodePage: charmap.Windows1250})
	fixture.Equal(t, "text", fixture.Load[string](env, "a.txt", polish), "Załaduj")
	fixture.Equal(t, "JSON", fixture.Load[hero](env, "hero.json", polish).Name, "Załaduj")
	fixture.Equal(t, "warned when named", env.Logged("code page"), false)
	fixture.Load[string](env, "a.txt")
	fixture.Equal(t, "warned when not", env.Logged("code page", "a.txt"), true)
}

func TestTheLastOfARepeatedJSONKeyWinsWithAWarning(t *testing.T) {
	env := withHeroes(t, "{\"hp\":1,\n\"hp\":2}")
	fixture.Equal(t, "hp", fixture.Load[hero](env, "hero.json").HP, 2)
	fixture.Equal(t, "warned", env.Logged("twice", "key=hp", "first=1", "line=2"), true)
}
