package watch

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io/fs"
	"syscall"

	"golang.org/x/sys/unix"
)

const readFlags = unix.O_RDONLY | unix.O_NONBLOCK | unix.O_NOCTTY

// findWriter asks for a read lease and gives it straight back: the kernel grants
// one only while nobody has the file open for writing. Only the file's owner may ask.
func (w *Watcher) findWriter(it item) writerState {
	if w.opts.Portable {
		return writerUnknown
	}
	file, err := w.open(it)
	if err != nil {
		return writerUnknown
	}
	defer file.Close()
	fd := file.Fd()
	// A writer that arrives during the lease causes a signal. The default, SIGIO,
	// can end a process; SIGURG is ignored, and Go programs get it all the time.
	if _, err := unix.FcntlInt(fd, unix.F_SETSIG, int(unix.SIGURG)); err != nil {
		return writerUnknown
	}
	_, err = unix.FcntlInt(fd, unix.F_SETLEASE, unix.F_RDLCK)
	if err == nil {
		_, _ = unix.FcntlInt(fd, unix.F_SETLEASE, unix.F_UNLCK) // closing the file would end it too
		return writerAbsent
	}
	var system unix.Statfs_t
	if !errors.Is(err, unix.EAGAIN) || unix.Fstatfs(int(fd), &system) != nil {
		return writerUnknown
	}
	switch uint32(system.Type) {
	case unix.NFS_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC:
		return writerUnknown // these refuse whenever their server has granted nothing
	}
	return writerPresent
}

// scanLinks returns a folder's entries that may be links, and counts all of them.
// Unlike os.ReadDir it allocates nothing for the others.
func scanLinks(dir string) (links map[string]bool, entries int, err error) {
	fd, err := unix.Open(dir, unix.O_RDONLY|unix.O_DIRECTORY|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, 0, err
	}
	defer unix.Close(fd)
	links = map[string]bool{}
	var buffer [16 << 10]byte
	for {
		n, err := unix.Getdents(fd, buffer[:])
		if err != nil || n == 0 {
			return links, entries, err
		}
		// A record holds an inode, an offset, its own length, a type and a name.
		const lengthAt, typeAt, nameAt = 16, 18, 19
		for data := buffer[:n]; len(data) > 0; entries++ {
			record := data[:binary.NativeEndian.Uint16(data[lengthAt:])]
			data = data[len(record):]
			if kind := record[typeAt]; kind == unix.DT_LNK || kind == unix.DT_UNKNOWN {
				name, _, _ := bytes.Cut(record[nameAt:], []byte{0})
				if kind == unix.DT_LNK || isLink(dir+"/"+string(name)) {
					links[string(name)] = true
				}
			}
		}
	}
}

func identityOf(info fs.FileInfo) (changeTime int64, inode uint64) {
	stat := info.Sys().(*syscall.Stat_t)
	return stat.Ctim.Nano(), stat.Ino
}

func adviceFor(err error) string {
	switch {
	case errors.Is(err, unix.ENOSPC):
		return "raise fs.inotify.max_user_watches with sysctl"
	case errors.Is(err, unix.EMFILE):
		return "raise fs.inotify.max_user_instances with sysctl, or the limit on open files with ulimit -n"
	}
	return generalAdvice(err)
}
