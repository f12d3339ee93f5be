//go:build !amd64 || purego

package inflate

import "hash/adler32"

func expandBulk(c *cursor, t *codes) { expandBulkGo(c, t) }

func checksum(b []byte) uint32 { return adler32.Checksum(b) }
