//go:build !purego

package interpret

import (
	"unsafe"

	"github.com/ocpc/ocpc/runtime/kernel"
)

func sumWide(r unsafe.Pointer, sums []mulAdd) {
	if kernel.HasAVX2() {
		sumAVX2(r, &sums[0], len(sums))
	} else {
		sumPortable(r, sums)
	}
}

// sumAVX2 gives the same bits as [sumPortable]. The count must be positive.
//
//go:noescape
func sumAVX2(r unsafe.Pointer, sums *mulAdd, count int)
