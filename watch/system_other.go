//go:build !linux && !windows

package watch

func openNative(arrived signal) (backend, error) { return openPortable(arrived) }
func (*Watcher) findWriter(item) writerState     { return writerUnknown }
