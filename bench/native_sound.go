//go:build native

package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/larder-go/larder/bench/native"
	"github.com/larder-go/larder/loaders/audio"
)

func init() {
	benchmarks = append(benchmarks, benchmark{"vorbis", benchVorbis}, benchmark{"mp3", benchMP3})
}

func benchVorbis(s *session) {
	music, effects := s.oggFiles()
	s.compareDecoders("Vorbis, %d pieces of music", music, "libvorbis", native.Vorbis, goal{1, 0.6})
	s.compareDecoders("Vorbis, %d short sounds", effects, "libvorbis", native.Vorbis, goal{1, 0.6})
}

// benchMP3 has lame encode the first half minute of each piece, as the game has no MP3 files.
func benchMP3(s *session) {
	const rate = 44100
	music, _ := s.oggFiles()
	for _, settings := range []string{"-b 128", "-V 0"} {
		var files [][]byte
		for i, data := range music {
			stream := must((&audio.Encoded{Data: data}).Stream(&audio.StreamOptions{SampleRate: rate, Channels: 2}))
			path := filepath.Join(s.scratch, fmt.Sprint(i, ".mp3"))
			lame := exec.Command("lame", append(strings.Fields("--quiet -r "+settings), "-", path)...)
			lame.Stdin = io.LimitReader(stream, 30*rate*4)
			check(lame.Run())
			files = append(files, must(os.ReadFile(path)))
		}
		s.compareDecoders("MP3 from `lame "+settings+"`, %d files", files, "mpg123", native.MP3, goal{2.5, 1.2})
	}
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
