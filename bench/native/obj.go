//go:build native

package native

/*
#cgo pkg-config: tinyobjloader
#include <stdlib.h>

long long load_obj(const char *path);
*/
import "C"

import "unsafe"

// OBJ has tinyobjloader read a file and cut its faces into triangles. It returns their number, or -1.
func OBJ(path string) int64 {
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	return int64(C.load_obj(name))
}
