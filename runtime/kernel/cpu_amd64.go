//go:build !purego

package kernel

var hasAVX2 = detectAVX2()

// HasAVX2 reports whether this build may use AVX2 and FMA instructions: the
// processor has them, the system saves their registers, and the purego tag is not set.
func HasAVX2() bool { return hasAVX2 }

func detectAVX2() bool {
	const (
		fma, osxsave, avx = 1 << 12, 1 << 27, 1 << 28 // leaf 1, ECX
		avx2              = 1 << 5                    // leaf 7, EBX
		xmmState          = 1 << 1
		ymmState          = 1 << 2
	)
	if lastLeaf, _, _ := cpuid(0); lastLeaf < 7 {
		return false
	}
	_, _, basic := cpuid(1)
	_, extended, _ := cpuid(7)
	// XGETBV faults without OSXSAVE, so the order matters.
	return hasAll(basic, fma|osxsave|avx) && hasAll(extended, avx2) && hasAll(savedState(), xmmState|ymmState)
}

func hasAll(bits, wanted uint32) bool { return bits&wanted == wanted }

func cpuid(leaf uint32) (eax, ebx, ecx uint32)

// savedState returns the low half of XCR0.
func savedState() uint32
