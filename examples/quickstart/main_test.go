package main

import (
	"testing"

	"github.com/larder-go/larder/internal/testkit/leakcheck"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func Example() {
	main()
	// Output:
	// loaded 2 assets: {Name:Goblin Health:12} and {Name:Troll Health:80}
	// saving goblin.monster
	// reloaded: {Name:Goblin Health:25}, version 2
}
