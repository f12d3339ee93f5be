// Package modeltest checks the engine against a model, with random dependency
// graphs and random operations, replayed under many settings.
//
// By default it makes a short run from a fixed seed. For a long one:
//
//	go test ./internal/suites/modeltest -v -timeout 0 -rapid.checks 10000 -rapid.seed 0
package modeltest
