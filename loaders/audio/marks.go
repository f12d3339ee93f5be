package audio

import "github.com/larder-go/larder/loaders/audio/internal/convert"

// A Loop is a part of a sound that repeats: from the frame Start to the one before End.
// It comes from a WAV file's smpl chunk, or from the comments LOOPSTART with LOOPLENGTH
// or LOOPEND in an Ogg or FLAC file.
type Loop struct{ Start, End int64 }

// A Cue is a place that a WAV file's cue chunk marks.
type Cue struct {
	// Frame counts from the sound's start. It may be the sound's length.
	Frame int64
	// Name is the cue's label, or empty.
	Name string
}

// marksAt returns the file's marks as they lie once it has the given rate.
func (f *file) marksAt(sampleRate int) (loops []Loop, cues []Cue) {
	rates := convert.Rates{From: f.SampleRate, To: sampleRate}
	for _, l := range f.Loops {
		loops = append(loops, Loop(rates.Loop(l, f.Frames)))
	}
	for _, c := range f.Cues {
		cues = append(cues, Cue{rates.Frame(c.Frame), c.Name})
	}
	return loops, cues
}
