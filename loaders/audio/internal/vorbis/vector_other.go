//go:build !amd64 || purego

package vorbis

func (t *transform) dct(x, work []float32) { t.dctPortable(x, work) }

func crossfade(dst, earlier, later, window []float32) { crossfadePortable(dst, earlier, later, window) }

func uncouple(magnitudes, angles []float32) { uncouplePortable(magnitudes, angles) }
