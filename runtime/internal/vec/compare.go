package vec

import (
	"hash/maphash"
	"math/bits"
	"unsafe"
)

// Same reports whether two lists have the same bits.
func Same(a, b []float64) bool { return string(bytesOf(a)) == string(bytesOf(b)) }

func bytesOf(list []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(list))), 8*len(list))
}

// Fingerprint stands for some lists, so that a change in them shows without a copy.
type Fingerprint uint64

var seed = maphash.MakeSeed()

// With returns the fingerprint with more lists after those that it has.
func (f Fingerprint) With(lists ...[]float64) Fingerprint {
	const odd = 0x9e3779b97f4a7c15
	for _, list := range lists {
		f = Fingerprint(bits.RotateLeft64(uint64(f)*odd+1, 29) ^ maphash.Bytes(seed, bytesOf(list)))
	}
	return f
}
