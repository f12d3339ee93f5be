package pcm

// Speakers is a set of speaker positions, numbered as in a WAV file's channel
// mask. Channels are stored in the order of their bits, lowest first.
type Speakers uint32

// The positions.
const (
	FrontLeft Speakers = 1 << iota
	FrontRight
	FrontCenter
	LowFrequency
	BackLeft
	BackRight
	FrontLeftOfCenter
	FrontRightOfCenter
	BackCenter
	SideLeft
	SideRight
	TopCenter
	TopFrontLeft
	TopFrontCenter
	TopFrontRight
	TopBackLeft
	TopBackCenter
	TopBackRight

	// AllSpeakers holds every position that has a meaning.
	AllSpeakers = TopBackRight<<1 - 1
)

// UsualSpeakers returns the layout that FLAC defines for a channel count, and
// that WAV players assume. Past eight channels there is none.
func UsualSpeakers(channels int) Speakers {
	const front, back, side = FrontLeft | FrontRight, BackLeft | BackRight, SideLeft | SideRight
	layouts := [...]Speakers{
		1: FrontCenter,
		2: front,
		3: front | FrontCenter,
		4: front | back,
		5: front | FrontCenter | back,
		6: front | FrontCenter | LowFrequency | back,
		7: front | FrontCenter | LowFrequency | BackCenter | side,
		8: front | FrontCenter | LowFrequency | back | side,
	}
	if channels >= len(layouts) {
		return 0
	}
	return layouts[channels]
}
