//go:build !linux

package main

func benchEvicted(s *session) {
	s.note("Files of a game, from the disk", "not measured: only on Linux can they be evicted from memory", "")
}
