package winfile

import (
	"encoding/binary"
	"errors"
	"runtime"

	"golang.org/x/sys/windows"
)

// A request is the memory of one overlapped call at a time, which the system uses until the call is complete.
type request struct {
	overlapped windows.Overlapped
	in         [12]byte // REQUEST_OPLOCK_INPUT_BUFFER
	out        [24]byte // REQUEST_OPLOCK_OUTPUT_BUFFER
	pending    bool
	pinner     runtime.Pinner
}

func newRequest() (*request, error) {
	event, err := windows.CreateEvent(nil, 1, 0, nil)
	if err != nil {
		return nil, err
	}
	r := &request{overlapped: windows.Overlapped{HEvent: event}}
	r.pinner.Pin(r)
	return r, nil
}

func (r *request) read(h windows.Handle, p []byte, offset int64) (int, error) {
	r.overlapped.Offset, r.overlapped.OffsetHigh = uint32(offset), uint32(offset>>32)
	var n uint32
	err := windows.ReadFile(h, p, &n, &r.overlapped)
	if err == nil || errors.Is(err, windows.ERROR_IO_PENDING) {
		err = windows.GetOverlappedResult(h, &r.overlapped, &n, true)
	}
	return int(n), err
}

// askForOplock asks for a Read-Handle oplock. An open, rename or deletion that conflicts with h breaks it,
// and is held until the break is acknowledged, which closing h does.
func (r *request) askForOplock(h windows.Handle) error {
	const (
		fsctlRequestOplock     = 0x90240
		version                = 1
		cacheRead, cacheHandle = 1, 2
		flagRequest            = 1
	)
	binary.LittleEndian.PutUint16(r.in[0:], version)
	binary.LittleEndian.PutUint16(r.in[2:], uint16(len(r.in)))
	binary.LittleEndian.PutUint32(r.in[4:], cacheRead|cacheHandle)
	binary.LittleEndian.PutUint32(r.in[8:], flagRequest)
	binary.LittleEndian.PutUint16(r.out[0:], version)
	binary.LittleEndian.PutUint16(r.out[2:], uint16(len(r.out)))
	return r.control(h, fsctlRequestOplock)
}

// control makes a call that stays pending, if it is granted, until h is closed at the latest.
func (r *request) control(h windows.Handle, code uint32) error {
	err := windows.DeviceIoControl(h, code, &r.in[0], uint32(len(r.in)), &r.out[0], uint32(len(r.out)), new(uint32), &r.overlapped)
	if r.pending = errors.Is(err, windows.ERROR_IO_PENDING); r.pending {
		return nil
	}
	return err
}

// end frees the request, whose file must have been closed.
func (r *request) end() {
	if r.pending {
		_, _ = windows.WaitForSingleObject(r.overlapped.HEvent, windows.INFINITE) // fails only for a bad handle
	}
	_ = windows.CloseHandle(r.overlapped.HEvent)
	r.pinner.Unpin()
}
