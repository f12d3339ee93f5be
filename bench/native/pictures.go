//go:build native

package native

/*
#cgo pkg-config: libjpeg spng libwebp
#include <stdio.h>
#include <jpeglib.h>
#include <spng.h>
#include <webp/decode.h>
#include <webp/encode.h>

// On a file that it cannot read, libjpeg says why and ends the program.
static int decode_jpeg(unsigned char *pixels, size_t room, const unsigned char *data, size_t size) {
	struct jpeg_decompress_struct file;
	struct jpeg_error_mgr errors;
	file.err = jpeg_std_error(&errors);
	jpeg_create_decompress(&file);
	jpeg_mem_src(&file, data, size);
	jpeg_read_header(&file, TRUE);
	file.out_color_space = JCS_EXT_RGBA;
	jpeg_start_decompress(&file);
	size_t stride = 4 * (size_t)file.output_width;
	int fits = stride * file.output_height == room;
	while (fits && file.output_scanline < file.output_height) {
		JSAMPROW rows[32];
		JDIMENSION n = 0;
		for (; n < 32 && file.output_scanline + n < file.output_height; n++) {
			rows[n] = pixels + stride * (file.output_scanline + n);
		}
		jpeg_read_scanlines(&file, rows, n);
	}
	jpeg_destroy_decompress(&file);
	return fits;
}

static int decode_png(unsigned char *pixels, size_t room, const unsigned char *data, size_t size) {
	spng_ctx *file = spng_ctx_new(0);
	int failed = spng_set_png_buffer(file, data, size) || spng_decode_image(file, pixels, room, SPNG_FMT_RGBA8, SPNG_DECODE_TRNS);
	spng_ctx_free(file);
	return !failed;
}

static int decode_webp(unsigned char *pixels, size_t room, const unsigned char *data, size_t size) {
	int width;
	return WebPGetInfo(data, size, &width, NULL) && WebPDecodeRGBAInto(data, size, pixels, room, 4 * width) != NULL;
}
*/
import "C"

import (
	"image"
	"unsafe"
)

func first(b []byte) *C.uchar { return (*C.uchar)(&b[0]) }

// JPEG has libjpeg-turbo fill pixels with RGBA, at its default settings, and reports whether it could.
func JPEG(pixels, data []byte) bool {
	return C.decode_jpeg(first(pixels), C.size_t(len(pixels)), first(data), C.size_t(len(data))) != 0
}

// PNG has libspng fill pixels with straight RGBA, and reports whether it could.
func PNG(pixels, data []byte) bool {
	return C.decode_png(first(pixels), C.size_t(len(pixels)), first(data), C.size_t(len(data))) != 0
}

// WebP has libwebp fill pixels with straight RGBA, and reports whether it could.
func WebP(pixels, data []byte) bool {
	return C.decode_webp(first(pixels), C.size_t(len(pixels)), first(data), C.size_t(len(data))) != 0
}

// EncodeWebP has libwebp make a file of m: a lossless one, or one of quality 80.
func EncodeWebP(m *image.NRGBA, lossless bool) []byte {
	var file *C.uint8_t
	var size C.size_t
	width, height, stride := C.int(m.Rect.Dx()), C.int(m.Rect.Dy()), C.int(m.Stride)
	if lossless {
		size = C.WebPEncodeLosslessRGBA(first(m.Pix), width, height, stride, &file)
	} else {
		size = C.WebPEncodeRGBA(first(m.Pix), width, height, stride, 80, &file)
	}
	defer C.WebPFree(unsafe.Pointer(file))
	return C.GoBytes(unsafe.Pointer(file), C.int(size))
}
