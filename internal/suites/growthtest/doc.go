// Package growthtest holds only tests: how the cost of a load grows with its file.
//
//	GODEBUG=madvdontneed=0 go test -run '^$' -bench Growth -benchtime 5x ./internal/suites/growthtest
//
// Each case loads a file of a usual size and one of ten times that. The metrics
// time-x and bytes-x are the larger load's CPU time and allocated bytes over the
// smaller's: about 10 where cost grows in step, and near 100 where it is quadratic.
// The GODEBUG setting keeps freed pages mapped on Linux. Without it the larger
// load alone pays to fault them in again, which can double time-x.
package growthtest
