// Package simd decides between the image code's amd64 assembly and its portable
// Go. The build tag purego leaves the assembly out altogether.
package simd

import "golang.org/x/sys/cpu"

// Enabled reports whether the processor can run the assembly. Only tests change it.
var Enabled = cpu.X86.HasAVX2 && cpu.X86.HasBMI2

// EachForm calls f with the assembly off and then, where it can run, on. It is
// for tests, and not safe while anything else decodes.
func EachForm(f func(form string)) {
	available := Enabled
	defer func() { Enabled = available }()
	Enabled = false
	f("portable")
	if available {
		Enabled = true
		f("vector")
	}
}
