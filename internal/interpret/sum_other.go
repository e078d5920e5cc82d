//go:build !amd64 || purego

package interpret

import "unsafe"

func sumWide(r unsafe.Pointer, sums []mulAdd) { sumPortable(r, sums) }
