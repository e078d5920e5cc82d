//go:build !amd64 || purego

package kernel

// HasAVX2 reports whether this build may use AVX2 and FMA instructions: the
// processor has them, the system saves their registers, and the purego tag is not set.
func HasAVX2() bool { return false }
