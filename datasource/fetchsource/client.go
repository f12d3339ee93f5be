//go:build !js

package fetchsource

import (
	"github.com/larder-go/larder/datasource/internal/nethttp"
	"github.com/larder-go/larder/datasource/internal/web"
)

func newClient(header map[string][]string) web.Client { return nethttp.NewClient(nil, header) }

func absolute(location string) string { return location }
