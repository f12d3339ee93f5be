package remote

import (
	"strings"
	"time"
)

// Freshness is what a response allows a private cache, by RFC 9111. No lifetime is
// guessed for one that states none.
type Freshness struct {
	Stated         bool          // the response has Cache-Control or Expires
	Left           time.Duration // of its lifetime
	Immutable      bool          // even a reload need not ask while it is fresh
	MustRevalidate bool          // once stale, it must not be used without the server's word
	NoStore        bool
}

// FreshnessOf reads the header of a response that has just arrived.
func FreshnessOf(header Header) Freshness {
	directives := map[string]string{}
	for item := range strings.SplitSeq(strings.ToLower(header["cache-control"]), ",") {
		name, value, _ := strings.Cut(strings.TrimSpace(item), "=")
		if _, repeated := directives[name]; !repeated {
			directives[name] = strings.Trim(value, `"`)
		}
	}
	has := func(name string) bool { _, ok := directives[name]; return ok }
	noCache := has("no-cache") && directives["no-cache"] == "" // with a value it is about fields alone
	f := Freshness{
		Stated:    header["cache-control"]+header["expires"] != "",
		Immutable: has("immutable"), MustRevalidate: noCache || has("must-revalidate"), NoStore: has("no-store"),
	}
	if noCache || f.NoStore || variesByUser(header) {
		return f
	}
	var lifetime time.Duration
	if has("max-age") {
		lifetime, _ = parseSeconds(directives["max-age"])
	} else if expires, err := ParseTime(header["expires"]); err == nil {
		lifetime = max(expires.Sub(ServerTime(header)), 0)
	}
	age, _ := parseSeconds(header["age"])
	f.Left = max(lifetime-max(age, time.Since(ServerTime(header))), 0)
	return f
}

// variesByUser reports that the next run might be sent something else for the same URL.
func variesByUser(header Header) bool {
	for name := range strings.SplitSeq(strings.ToLower(header["vary"]), ",") {
		if name = strings.TrimSpace(name); name != "" && name != "accept-encoding" && name != "origin" {
			return true
		}
	}
	return false
}
