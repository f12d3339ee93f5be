package data

import (
	"encoding/json"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

// A reading is a file, its value as JSON, and words of its warning if it must have one.
type reading struct {
	name, content string
	params        Params
	want, warning string
}

func expectReadings[T any](t *testing.T, readings []reading) {
	t.Helper()
	for _, r := range readings {
		env := withLoader[T](t, r.name, r.content, nil)
		v, err := fixture.Try[T](env, r.name, assets.With(r.params))
		if got, _ := json.Marshal(v); err != nil || string(got) != r.want {
			t.Errorf("%s %q: got %s, %v; want %s", r.name, r.content, got, err, r.want)
		}
		if warned := env.Logged("WARN", r.warning); warned != (r.warning != "") {
			t.Errorf("%s %q: warned is %v, want the warning %q", r.name, r.content, warned, r.warning)
		}
	}
}

func TestAHeaderThatNamesFewColumnsLosesNoRow(t *testing.T) {
	const (
		rows = "slime,gel,coin,herb,key\nbat,wing,coin,fang,gem\n"
		want = `[{"column 3":"coin","column 4":"herb","column 5":"key","drops":"gel","id":"slime"},` +
			`{"column 3":"coin","column 4":"fang","column 5":"gem","drops":"wing","id":"bat"}]`
	)
	expectReadings[Value](t, []reading{
		{"d.csv", "id,drops,,,\n" + rows, Params{}, want, "may be a title"},
		{"d.csv", "id,drops\n" + rows, Params{}, want, "may be a title"},
		{"d.csv", "Loot,,,,\n,,,,\nid,drops,,,\n\n" + rows, Params{}, want, "line=3"},
		{"d.csv", "Loot\n\nid,drops,,,\n" + rows, Params{HeaderRow: 3}, want, ""},
		{"d.csv", "bat,1\nrat,2\n", Params{}, `[{"1":"2","bat":"rat"}]`, "may be data"},
		{"d.csv", "1e3,2E-1\n3,4\n", Params{}, `[["1e3","2E-1"],["3","4"]]`, ""},
		{"d.csv", "id,,\nbat,1,2\n", Params{}, `[{"column 2":"1","column 3":"2","id":"bat"}]`, "may be a title"},
	})
}

func TestATitleIsSkippedInSilenceOnlyOnClearEvidence(t *testing.T) {
	expectReadings[Value](t, []reading{
		{"t.csv", "Shop,winter,,,\na,b,c,d,n\nv,w,x,y,1\n", Params{}, `[{"a":"v","b":"w","c":"x","d":"y","n":"1"}]`, ""},
		{"t.csv", "Texts,\n,\nkey,en\nhi,Hello\n", Params{}, `[{"en":"Hello","key":"hi"}]`, ""},
		{"t.csv", "Texts,\nkey,en\nhi,Hello\n", Params{}, `[{"en":"Hello","key":"hi"}]`, "skipped as a title"},
	})
	expectReadings[[]item](t, []reading{
		{"i.csv", "axe,1,2\nname,x,y\nsword,3,4\n", Params{}, `[{"Name":"sword","Price":0,"Count":0}]`, "may be data"},
		{"i.csv", "name,price,in stock,\naxe,1,2,rare\n", Params{}, `[{"Name":"axe","Price":1,"Count":2}]`, "column=4"},
	})
}

func TestAGridKeepsItsEmptyRows(t *testing.T) {
	expectReadings[[][]int](t, []reading{
		{"g.csv", "1,1,1\r\n,,\r\n1,,1\r\n", Params{}, "[[1,1,1],[0,0,0],[1,0,1]]", ""},
		{"g.csv", "\n,\n1,1\n,\n\n", Params{}, "[[0,0],[1,1],[0,0]]", ""},
		{"g.csv", "1\n\n2\n\"\"\n\n", Params{}, "[[1],[0],[2],[0]]", ""},
		{"g.csv", "1,1\n\n2,2\n", Params{}, "[[1,1],[2,2]]", "line=2"},
		{"g.csv", "1,1\n\n2,2\n", Params{Verbatim: true}, "[[1,1],[0,0],[2,2]]", ""},
		{"g.csv", "x,y\n,\n1,2\n", Params{HeaderRow: 1}, "[[0,0],[1,2]]", ""},
	})
	expectReadings[Value](t, []reading{{"g.csv", "1,1\n,\n1,\n", Params{}, `[["1","1"],["",""],["1",""]]`, ""}})
}

func TestPunctuationIsNotTakenForASeparator(t *testing.T) {
	expectReadings[[][]string](t, []reading{
		{"l.tsv", "Well, well\nNo, no\n", Params{}, `[["Well, well"],["No, no"]]`, ""},
		{"l.tsv", "1,5\n2,5\n", Params{}, `[["1,5"],["2,5"]]`, ""},
		{"l.tsv", "a,b\tc\nd,e\nf,g\n", Params{}, `[["a,b","c"],["d,e"],["f,g"]]`, ""},
		{"l.tsv", "a,b\nc,d\n", Params{}, `[["a","b"],["c","d"]]`, "has no tabs"},
		{"l.tsv", "a,b\nc,d\n", Params{Separator: '\t'}, `[["a,b"],["c,d"]]`, ""},
		{"l.csv", "line\nWait; go\nStop; now\n", Params{}, `[["line"],["Wait; go"],["Stop; now"]]`, "one column"},
		{"l.csv", "line\nWell, well\nNo, no\n", Params{}, `[["line"],["Well, well"],["No, no"]]`, "one column"},
		{"l.csv", "Wait; go\nStop\nRun\n", Params{}, `[["Wait; go"],["Stop"],["Run"]]`, "one column"},
		{"l.csv", "Wait; go\nStop; now\n", Params{}, `[["Wait","go"],["Stop","now"]]`, "only punctuation"},
		{"l.csv", "1,a;b;c\n2,d;e;f\n", Params{}, `[["1,a","b","c"],["2,d","e","f"]]`, "as evenly"},
		{"l.csv", "a;So, so, so\nb;No, no, no\n", Params{}, `[["a","So, so, so"],["b","No, no, no"]]`, ""},
		{"l.csv", "sep=;\na|b;c\n", Params{Separator: '|'}, `[["a","b;c"]]`, ""},
		{"l.csv", "a \"b c\"\n", Params{Separator: ' '}, `[["a","b c"]]`, ""},
	})
}

func TestVerbatimKeepsKeysAndCells(t *testing.T) {
	const texts = "key,pt_BR,pt_br \nscore,Pontos: , \nkey,pt_BR,pt_br \n"
	expectReadings[[]map[string]string](t, []reading{{"t.csv", texts, Params{Verbatim: true},
		`[{"key":"score","pt_BR":"Pontos: ","pt_br ":" "},{"key":"key","pt_BR":"pt_BR","pt_br ":"pt_br "}]`, ""}})
}

func TestAFileCanBeStatedToHaveNoHeader(t *testing.T) {
	none := Params{HeaderRow: NoHeader}
	expectReadings[[]item](t, []reading{{"i.csv", "axe,1.5,2\n", none, `[{"Name":"axe","Price":1.5,"Count":2}]`, ""}})
	expectReadings[[]map[string]string](t, []reading{{"i.csv", "a,b\n", none, `[{"column 1":"a","column 2":"b"}]`, ""}})
	expectReadings[Value](t, []reading{
		{"i.csv", "#,#\n", none, `[["#","#"]]`, ""},
		{"i.csv", "1,2\n3,4\n", Params{HeaderRow: 1}, `[{"1":"3","2":"4"}]`, ""},
	})
}

func TestParamsThatDoNotFitTheFileAreNamed(t *testing.T) {
	for words, p := range map[string]Params{"has 3 rows": {HeaderRow: 4}, "row is empty": {HeaderRow: 2}, "ASCII": {Separator: '§'}} {
		_, err := try(t, "i.csv", "a,b\n,\n1,2\n", &Options[Value]{Params: p})
		fixture.Mentions(t, err, words)
	}
}

func TestARequestsParamsReplaceTheLoadersFieldByField(t *testing.T) {
	env := withLoader(t, "t.csv", "RU|x\n\xc4\xe0|y\n", &Options[[]map[string]string]{Params: Params{Separator: '|', Verbatim: true, CodePage: charmap.Windows1250}})
	got := fixture.Load[[]map[string]string](env, "t.csv", assets.With(Params{CodePage: charmap.Windows1251}))
	fixture.Equal(t, "rows", got, []map[string]string{{"RU": "Да", "x": "y"}})
}

func TestACodePageIsReadWhenNamed(t *testing.T) {
	expectReadings[Value](t, []reading{
		{"t.csv", "pl\r\nZa\xb3aduj\r\n", Params{CodePage: charmap.Windows1250}, `[{"pl":"Załaduj"}]`, ""},
		{"t.csv", "pl\r\nZa\xb3aduj\r\n", Params{}, `[{"pl":"Za³aduj"}]`, "code page"},
		{"t.toml", "tr = '\xc7\xfdk\xfd\xfe'", Params{CodePage: charmap.Windows1254}, `{"tr":"Çıkış"}`, ""},
		{"t.yaml", "zh: \xb6}\xa9l\xb9C\xc0\xb8", Params{CodePage: traditionalchinese.Big5}, `{"zh":"開始遊戲"}`, ""},
		{"t.json", "[\"\x8c\x95\x95\\\"]", Params{CodePage: japanese.ShiftJIS}, `["剣表"]`, ""}, // the last byte of 表 is a backslash
	})
}

func TestTheLastOfARepeatedJSONKeyReplacesTheFirstWhole(t *testing.T) {
	expectReadings[struct{ A map[string]int }](t, []reading{{"t.json", "{\"a\": {\"x\": 1},\n\"a\": {\"y\": 2}}", Params{}, `{"A":{"y":2}}`, "first=1 line=2"}})
}
