// Package audio loads sounds for a mixer.
//
//	err := m.Install(audio.Module())
//	jump := assets.Load[*audio.Sound](m, "jump.ogg", assets.With(audio.Params{SampleRate: 48000, Channels: 2}))
//	theme, err := assets.Load[*audio.Encoded](m, "theme.ogg").Wait(ctx)
//	music, err := theme.Stream(&audio.StreamOptions{SampleRate: 48000, Channels: 2, Repeat: true})
//
// A [Sound] is decoded whole, which suits effects. An [Encoded] holds the file, and a
// [Stream] decodes it as it plays, which suits music. Both come from WAV, FLAC, MP3 and
// Ogg Vorbis, with the file's loop points and cues. Opus is not decoded: it loads as an
// Encoded, with its rate, channels and length, for a decoder of your own.
//
// A file is recognised by its content, whatever its name.
//
// WAV files may hold integers of 8 to 64 bits, floats of 32 or 64, A-law, µ-law,
// IMA or Microsoft ADPCM, or MP3, in any number of channels, in the plain,
// extensible, big-endian (RIFX) or 64-bit (RF64) form. WAV and FLAC files written
// to a pipe, whose lengths are unset, load whole. An MP3 file loses the silence
// that its encoder added, if its LAME header says how much that was. MP2 is refused.
// An Ogg file holds Vorbis of up to eight channels or FLAC, and may be a chain of
// streams that have one format.
//
// A WAV, MP3 or Ogg file that is cut short or damaged loads as far as it goes, and a
// warning is logged where the file's own lengths or checksums show the loss. A FLAC
// file that is cut short or fails a checksum is refused.
package audio
