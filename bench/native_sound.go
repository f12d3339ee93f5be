//go:build native

package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/larder-go/larder/bench/native"
	"github.com/larder-go/larder/loaders/audio"
)

func init() {
	onRequest = append(onRequest, benchmark{"vorbis", benchVorbis}, benchmark{"mp3", benchMP3}, benchmark{"flac", benchFLAC})
}

func benchVorbis(s *session) {
	music, effects := s.oggFiles()
	s.compareDecoders("Vorbis, %d pieces of music", music, "libvorbis", native.Vorbis, goal{1, 0.6})
	s.compareDecoders("Vorbis, %d short sounds", effects, "libvorbis", native.Vorbis, goal{1, 0.6})
}

func benchMP3(s *session) {
	for _, settings := range []string{"-b 128", "-V 0"} {
		files := s.encodeMusic(audio.StreamOptions{Channels: 2}, nil, "lame --quiet -r "+settings+" samples")
		s.compareDecoders("MP3 from `lame "+settings+"`, %d files", files, "mpg123", native.MP3, goal{2.5, 1.2})
	}
}

func benchFLAC(s *session) {
	for _, c := range []struct {
		level          string
		bits, channels int
	}{{"-5", 16, 2}, {"-8", 16, 2}, {"-8", 24, 2}, {"-5", 16, 1}} {
		var convert func([]byte) []byte
		if c.bits == 24 {
			convert = floatsToInt24
		}
		command := fmt.Sprintf("flac -s -f %s --force-raw-format --endian=little --sign=signed --bps=%d --channels=%d --sample-rate=%d samples -o",
			c.level, c.bits, c.channels, musicRate)
		files := s.encodeMusic(audio.StreamOptions{Channels: c.channels, Float: c.bits == 24}, convert, command)
		work := fmt.Sprintf("FLAC from `flac %s`, %d-bit %s, %%d files", c.level, c.bits, []string{"mono", "stereo"}[c.channels-1])
		s.compareDecoders(work, files, "libFLAC", native.FLAC, goal{1.3, 0.9})
	}
}

const musicRate = 44100

// encodeMusic has a command encode the first half minute of each piece, as the game has only Vorbis
// files. It reads the raw file "samples", made by convert if that is set, and is given its output's name last.
func (s *session) encodeMusic(form audio.StreamOptions, convert func([]byte) []byte, command string) (files [][]byte) {
	form.SampleRate = musicRate
	size := int64(30 * musicRate * form.Channels * 2)
	if form.Float {
		size *= 2
	}
	music, _ := s.oggFiles()
	path, words := filepath.Join(s.scratch, "music"), strings.Fields(command)
	for _, data := range music {
		samples := must(io.ReadAll(io.LimitReader(must((&audio.Encoded{Data: data}).Stream(&form)), size)))
		if convert != nil {
			samples = convert(samples)
		}
		check(os.WriteFile(filepath.Join(s.scratch, "samples"), samples, 0o644))
		check(runIn(s.scratch, words[0], append(words[1:], path)...))
		files = append(files, must(os.ReadFile(path)))
	}
	return files
}

func floatsToInt24(floats []byte) (ints []byte) {
	for sample := range slices.Chunk(floats, 4) {
		v := int32(min(max(math.Float32frombits(binary.LittleEndian.Uint32(sample)), -1), 1) * (1<<23 - 1))
		ints = append(ints, byte(v), byte(v>>8), byte(v>>16))
	}
	return ints
}

// oggFiles returns a sample of the game's long Vorbis files, and all its short ones.
func (s *session) oggFiles() (music, effects [][]byte) {
	const longFile, pieces = 200 << 10, 8
	if s.game == "" {
		s.game = must(fetchGame())
	}
	var long []string
	check(filepath.WalkDir(s.game, func(path string, e fs.DirEntry, err error) error {
		switch {
		case err != nil || !e.Type().IsRegular() || filepath.Ext(path) != ".ogg":
		case must(e.Info()).Size() >= longFile:
			long = append(long, path)
		default:
			effects = append(effects, must(os.ReadFile(path)))
		}
		return err
	}))
	if long == nil || effects == nil {
		check(fmt.Errorf("%s needs both long and short .ogg files", s.game))
	}
	for i := range min(pieces, len(long)) {
		music = append(music, must(os.ReadFile(long[i*len(long)/min(pieces, len(long))])))
	}
	return music, effects
}

// compareDecoders times opening and decoding each file, from memory into a reused buffer.
func (s *session) compareDecoders(work string, files [][]byte, peerName string, peer func([]byte) int64, g goal) {
	buffer := make([]byte, 16<<10)
	larder := func(data []byte) (samples int64) {
		stream := must((&audio.Encoded{Data: data}).Stream(nil))
		for {
			n, err := stream.Read(buffer)
			if samples += int64(n / 2); errors.Is(err, io.EOF) {
				return samples
			}
			check(err)
		}
	}
	var totals [2]int64
	timed := func(name string, decode func([]byte) int64, total *int64) contender {
		return contender{name, func() float64 {
			start := processorTime()
			*total = 0
			for _, data := range files {
				*total += decode(data)
			}
			return processorTime() - start
		}}
	}
	times := inTurn(s.runs, usedHeap, timed("larder", larder, &totals[0]), timed(peerName, peer, &totals[1]))
	expect("samples from Larder", totals[0], totals[1])
	s.compare(fmt.Sprintf(work, len(files))+", processor time", times[0], peerName, times[1], g)
}

// processorTime is the whole process's, in nanoseconds, so it counts the garbage collector too.
func processorTime() float64 {
	var usage syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return float64(usage.Utime.Nano() + usage.Stime.Nano())
}
