// Package sizetest checks what each package links, and measures what it adds to
// the download of a WebAssembly program.
package sizetest
