//go:build !amd64 || purego

package vector

func available() bool { return false }

func interleaveVectors(_, _, _ []float32) int   { return 0 }
func deinterleaveVectors(_, _, _ []float32) int { return 0 }
func dotVectors(_, _ []float32) (float32, int)  { return 0, 0 }
func silenceWildVectors([]float32) int          { return 0 }
func putInt16Vectors([]byte, []float32) int     { return 0 }
