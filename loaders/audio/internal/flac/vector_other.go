//go:build !amd64 || purego

package flac

func shortCodes(dst lane, data []byte, at uint64, k uint) (int, uint64) {
	return shortCodesPortable(dst, data, at, k)
}

func (p *pair) predict() { p.predictPortable() }

func putVectors([]float32, int, []int64, [2]uint, int, float32) int { return 0 }
