// Package limittest gives the larder command input past the default limits,
// under a memory cap, and measures the refusal. It holds only a benchmark.
package limittest
