//go:build !unix

package watch

// descriptorLimit has no use on these systems, where fsnotify opens no entries.
func descriptorLimit() int64 { return 0 }
