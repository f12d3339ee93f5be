#!/usr/bin/env python3
"""Remakes the test sounds. Needs sox, flac, lame, oggenc and opusenc.

Each is 0.25 s of the tones that the tests' tones function gives. The folders are not remade:
faults holds files in forms that other programs write, and cache-1 is a cache as the first release wrote it.
"""
import math
import os
import pathlib
import struct
import subprocess

os.chdir(pathlib.Path(__file__).parent)


def tones(rate, channels, bits=16):
    return b"".join(
        round(0.5 * math.sin(2 * math.pi * (440 + 220 * c) * i / rate) * 2 ** (bits - 1)).to_bytes(bits // 8, "little", signed=True)
        for i in range(rate // 4) for c in range(channels))


def wav(rate, channels, bits=16):
    data, block = tones(rate, channels, bits), channels * bits // 8
    return struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", 36 + len(data), b"WAVEfmt ", 16, 1, channels, rate, rate * block,
                       block, bits, b"data", len(data)) + data


def run(command, data):
    return subprocess.run(command.split(), input=data, capture_output=True, check=True).stdout


def raw(rate, channels, bits):
    return (f"flac --no-padding --no-seektable --force-raw-format --endian=little --sign=signed "
            f"--sample-rate={rate} --channels={channels} --bps={bits}")


run(raw(24000, 1, 8) + " -0 -f -o 24000-1-8bit.flac -", tones(24000, 1, 8))
run(raw(4000, 2, 32) + " -8 -f -o 4000-2-32bit.flac -", tones(4000, 2, 32))
run(raw(4000, 6, 16) + " -b 300 -f -o 4000-6-16bit.flac -", tones(4000, 6))
pathlib.Path("8000-2-piped.flac").write_bytes(run(raw(8000, 2, 16) + " -b 576 -c -", tones(8000, 2)))
for name, rate, channels, options in [
    ("44100-2-vbr", 44100, 2, "-V6"), ("48000-1-checksums", 48000, 1, "-b 64 -p"),
    ("22050-1-32kbps", 22050, 1, "-b 32 --id3v1-only --tt tones"), ("22050-2-160kbps", 22050, 2, "-b 160"),
    ("11025-2-tagged", 11025, 2, "-V4 --add-id3v2 --tt tones"),
]:
    # At 32 kbps a frame is too small for LAME's header, so that file keeps the encoder's delay.
    run(f"lame --noreplaygain --resample {rate / 1000} {options} - {name}.mp3", wav(rate, channels))
for encoding in ("ima-adpcm", "ms-adpcm", "a-law", "u-law"):
    run(f"sox -D -t wav - -e {encoding} 8000-2-{encoding}.wav", wav(8000, 2))
run("oggenc -s 1 -q 0 -o 22050-2-vorbis.ogg -", wav(22050, 2))
run("opusenc --serial 2 --padding 0 --bitrate 16 - 16000-1-opus.opus", wav(16000, 1))
