//go:build !amd64 || purego

package pixels

func premultiplyVectors(_, _ []byte) int  { return 0 }
func copyOpaqueVectors(_, _ []byte) int   { return 0 }
func widenVectors(_, _ []byte, _ int) int { return 0 }
