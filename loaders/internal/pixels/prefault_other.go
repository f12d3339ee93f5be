//go:build !linux

package pixels

func prefault([]byte) {}
