//go:build native

// Package native calls the C decoders that Larder is compared with, from Debian's packages.
package native

/*
#cgo pkg-config: vorbisfile libmpg123 flac
#include <stdio.h>
#include <FLAC/stream_decoder.h>
#include <mpg123.h>
#include <vorbis/vorbisfile.h>

static long long decode_vorbis(void *data, size_t size) {
	OggVorbis_File file;
	float **channels;
	long long samples = 0;
	FILE *in = fmemopen(data, size, "rb");
	if (in == NULL) return -1;
	if (ov_open(in, &file, NULL, 0) != 0) {
		fclose(in);
		return -1;
	}
	for (long frames; (frames = ov_read_float(&file, &channels, 4096, NULL)) > 0;) {
		samples += frames * ov_info(&file, -1)->channels;
	}
	ov_clear(&file);
	return samples;
}

static ssize_t read_file(void *in, void *into, size_t size) { return fread(into, 1, size, in); }

static off_t seek_file(void *in, off_t offset, int whence) { return fseeko(in, offset, whence) == 0 ? ftello(in) : -1; }

static long long decode_mp3(void *data, size_t size) {
	long long samples = 0;
	FILE *in = fmemopen(data, size, "rb");
	if (in == NULL) return -1;
	mpg123_handle *decoder = mpg123_new(NULL, NULL);
	mpg123_replace_reader_handle(decoder, read_file, seek_file, NULL);
	for (int status = mpg123_open_handle(decoder, in); status == MPG123_OK || status == MPG123_NEW_FORMAT;) {
		unsigned char *output;
		size_t bytes = 0;
		status = mpg123_decode_frame(decoder, NULL, &output, &bytes);
		samples += bytes / 2;
	}
	mpg123_delete(decoder);
	fclose(in);
	return samples;
}

static FLAC__StreamDecoderWriteStatus count_frame(const FLAC__StreamDecoder *decoder, const FLAC__Frame *frame,
		const FLAC__int32 *const channels[], void *samples) {
	*(long long *)samples += frame->header.blocksize * frame->header.channels;
	return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

// A damaged frame shows in the count of samples.
static void pass_over(const FLAC__StreamDecoder *decoder, FLAC__StreamDecoderErrorStatus status, void *samples) {}

static long long decode_flac(void *data, size_t size) {
	long long samples = 0;
	FILE *in = fmemopen(data, size, "rb");
	if (in == NULL) return -1;
	FLAC__StreamDecoder *decoder = FLAC__stream_decoder_new();
	if (FLAC__stream_decoder_init_FILE(decoder, in, count_frame, NULL, pass_over, &samples) != FLAC__STREAM_DECODER_INIT_STATUS_OK ||
			!FLAC__stream_decoder_process_until_end_of_stream(decoder)) {
		samples = -1;
	}
	FLAC__stream_decoder_delete(decoder); // closes the file
	return samples;
}
*/
import "C"

import "unsafe"

// Vorbis has libvorbis decode a file into its own buffers of floats, which is its
// quickest way. It returns the number of samples, or -1.
func Vorbis(data []byte) int64 {
	return int64(C.decode_vorbis(unsafe.Pointer(&data[0]), C.size_t(len(data))))
}

// MP3 has mpg123 decode a file into its own buffer of 16-bit samples. It returns their number, or -1.
func MP3(data []byte) int64 {
	return int64(C.decode_mp3(unsafe.Pointer(&data[0]), C.size_t(len(data))))
}

// FLAC has libFLAC decode a file into its own buffers, one for each channel. Like Larder, it checks
// every frame's checksum but not the whole sound's MD5. It returns the number of samples, or -1.
func FLAC(data []byte) int64 {
	return int64(C.decode_flac(unsafe.Pointer(&data[0]), C.size_t(len(data))))
}
