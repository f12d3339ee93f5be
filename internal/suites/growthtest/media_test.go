package growthtest

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color/palette"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"math/rand/v2"
	"slices"
	"strings"

	"golang.org/x/image/bmp"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/audio"
	"github.com/larder-go/larder/loaders/images"
)

// A picture grows in rows of pictureWidth, and a sound in blocks of blockFrames.
const pictureWidth, blockFrames = 512, 1024

func init() {
	add := func(name string, usual int, path string, load loader, file func(n int) []byte) {
		cases = append(cases, growthCase{name, usual, func(n int) files { return files{path: string(file(n))} }, path, load})
	}
	picture, sound := as[*image.RGBA](images.Module()), as[*audio.Sound](audio.Module())
	add("png/rows", 512, "a.png", picture, encodedRows(png.Encode))
	add("png/columns", 512, "a.png", picture, func(n int) []byte { return encodePicture(png.Encode, grainy(n, pictureWidth)) })
	add("png/mipmaps", 512, "a.png", as[*images.Mipmaps](images.Module()), encodedRows(png.Encode))
	add("jpeg", 512, "a.jpg", picture, encodedRows(func(w io.Writer, m image.Image) error { return jpeg.Encode(w, m, nil) }))
	add("gif/pixels", 512, "a.gif", picture, func(n int) []byte { return gifFile(pictureWidth, n, 1) })
	add("gif/frames", 60, "a.gif", as[*images.Animation](images.Module()), func(n int) []byte { return gifFile(64, 64, n) })
	add("bmp", 512, "a.bmp", picture, encodedRows(bmp.Encode))
	add("tga", 512, "a.tga", picture, tgaFile)
	add("qoi", 512, "a.qoi", picture, qoiFile)
	add("webp/lossless", 512, "a.webp", picture, losslessWebP)
	add("webp/lossy", 512, "a.webp", picture, lossyWebP)
	add("wav", 200, "a.wav", sound, wavFile)
	add("wav/resampled", 50, "a.wav", as[*audio.Sound](audio.Module(), assets.With(audio.Params{SampleRate: 48000, Channels: 6})), wavFile)
	add("flac", 200, "a.flac", sound, flacFile)
	add("mp3/mpeg1", 100, "a.mp3", sound, silentMP3("\xff\xfb\x94\x00", 384))
	add("mp3/mpeg2", 100, "a.mp3", sound, silentMP3("\xff\xf3\x84\x00", 192))
	add("ogg", 200, "a.ogg", as[*audio.Encoded](audio.Module()), opusFile)
}

// noiseBytes returns the same bytes every time, with only the bits of mask set.
func noiseBytes(n int, mask byte) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	for i := range b {
		b[i] &= mask
	}
	return b
}

// pack joins byte strings and numbers of fixed size.
func pack(order binary.ByteOrder, values ...any) (out []byte) {
	for _, v := range values {
		if text, ok := v.(string); ok {
			v = []byte(text)
		}
		var err error
		if out, err = binary.Append(out, order, v); err != nil {
			panic(err)
		}
	}
	return out
}

func riffChunk(name string, values ...any) []byte {
	body := pack(binary.LittleEndian, values...)
	return pack(binary.LittleEndian, name, uint32(len(body)), body, make([]byte, len(body)%2))
}

// checksum is the CRC of FLAC and Ogg, which takes the highest bit first.
func checksum(data []byte, width int, polynomial uint32) (sum uint32) {
	for _, b := range data {
		sum ^= uint32(b) << 24
		for range 8 {
			sum = sum<<1 ^ sum>>31*polynomial<<(32-width)
		}
	}
	return sum >> (32 - width)
}

func grainy(width, height int) image.Image {
	return &image.NRGBA{Pix: noiseBytes(4*width*height, 0x83), Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
}

func encodePicture[T any](encode func(io.Writer, T) error, picture T) []byte {
	var file bytes.Buffer
	if err := encode(&file, picture); err != nil {
		panic(err)
	}
	return file.Bytes()
}

func encodedRows(encode func(io.Writer, image.Image) error) func(rows int) []byte {
	return func(rows int) []byte { return encodePicture(encode, grainy(pictureWidth, rows)) }
}

func gifFile(width, height, frames int) []byte {
	frame := &image.Paletted{Pix: noiseBytes(width*height, 7), Stride: width, Rect: image.Rect(0, 0, width, height), Palette: palette.Plan9}
	return encodePicture(gif.EncodeAll, &gif.GIF{Image: slices.Repeat([]*image.Paletted{frame}, frames), Delay: make([]int, frames)})
}

// tgaFile has runs of six pixels between pairs of single ones.
func tgaFile(rows int) []byte {
	packets := strings.Repeat("\x85bgra\x01BGRAbgrA", pictureWidth/8*rows)
	return pack(binary.LittleEndian, [12]byte{2: 10}, uint16(pictureWidth), uint16(rows), "\x20\x08", packets)
}

// qoiFile has steps of one byte: colours seen before, and small differences.
func qoiFile(rows int) []byte {
	return pack(binary.BigEndian, "qoif", uint32(pictureWidth), uint32(rows), "\x04\x00", noiseBytes(pictureWidth*rows, 0x7f), uint64(1))
}

// losslessWebP gives each channel two values, so that any four bits are a pixel.
func losslessWebP(rows int) []byte {
	const twoValues = 0b111 | 10<<3 | 200<<11 // 19 bits
	// Three flags are clear, and the code for distances has one value.
	codes := [2]uint64{twoValues<<3 | twoValues<<22 | twoValues<<41 | twoValues&15<<60, twoValues>>4 | 1<<15}
	size := uint32(pictureWidth-1) | uint32(rows-1)<<14
	return riffChunk("RIFF", "WEBP", riffChunk("VP8L", "\x2f", size, codes, noiseBytes(pictureWidth*rows/2, 0xff)))
}

// lossyWebP relies on the arithmetic code, in which any bytes mean something.
func lossyWebP(rows int) []byte {
	blocks := pictureWidth / 16 * (rows/16 + 1)
	modes := make([]byte, 256+16*blocks)
	tag := pack(binary.LittleEndian, uint32(len(modes)<<5|1<<4))[:3]
	return riffChunk("RIFF", "WEBP", riffChunk("VP8 ", tag, "\x9d\x01\x2a", uint16(pictureWidth), uint16(rows), modes, noiseBytes(400*blocks, 0x7f)))
}

func wavFile(blocks int) []byte {
	format := riffChunk("fmt ", [2]uint16{1, 2}, [2]uint32{44100, 4 * 44100}, [2]uint16{4, 16})
	return riffChunk("RIFF", "WAVE", format, riffChunk("data", noiseBytes(4*blockFrames*blocks, 0xff)))
}

// flacFile leaves its length unset, so that the frames are counted as well as decoded.
func flacFile(blocks int) []byte {
	const stereo16 = 44100<<44 | 1<<41 | 15<<36
	file := pack(binary.BigEndian, "fLaC\x80\x00\x00\x22", [5]uint16{blockFrames, blockFrames}, uint64(stereo16), [16]byte{})
	verbatim := append([]byte{2}, noiseBytes(2*blockFrames, 0xff)...)
	for i := range blocks {
		frame := []byte("\xff\xf8\xa9\x18" + string(rune(i)))
		frame = slices.Concat(frame, []byte{byte(checksum(frame, 8, 0x07))}, verbatim, verbatim)
		file = binary.BigEndian.AppendUint16(append(file, frame...), uint16(checksum(frame, 16, 0x8005)))
	}
	return file
}

func silentMP3(header string, size int) func(frames int) []byte {
	return func(frames int) []byte { return bytes.Repeat(append([]byte(header), make([]byte, size-4)...), frames) }
}

// opusFile has pages of twenty packets, each of 20 ms.
func opusFile(pages int) (file []byte) {
	const first, last, packets = 2, 4, 20
	number := uint32(0)
	add := func(flags byte, position, count int, packet string) {
		page := pack(binary.LittleEndian, "OggS\x00", flags, uint64(position), [3]uint32{1: number}, byte(count),
			bytes.Repeat([]byte{byte(len(packet))}, count), strings.Repeat(packet, count))
		binary.LittleEndian.PutUint32(page[22:], checksum(page, 32, 0x04c11db7))
		file, number = append(file, page...), number+1
	}
	add(first, 0, 1, "OpusHead\x01\x02\x00\x00\x80\xbb\x00\x00\x00\x00\x00")
	add(0, 0, 1, "OpusTags\x00\x00\x00\x00\x00\x00\x00\x00")
	for i := 1; i <= pages; i++ {
		add(byte(i/pages*last), 960*packets*i, packets, "\xfc"+strings.Repeat("x", 199))
	}
	return file
}
