//go:build !amd64 || purego

package jpeg

func transformVectors([]byte, int, []block, *quantization) int { return 0 }
func interpolateVectors(_, _, _ []byte, _, _ int) bool         { return false }
func fromYCbCrVectors(_, _, _, _ []byte) bool                  { return false }
