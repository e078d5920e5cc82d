//go:build !amd64 || purego

package rowops

// Without the assembly, its names stand for the portable code.

func multiplyAVX2(jobs []job, terms []Term, result, values, source []float64, mode Mode) {
	multiply(jobs, terms, result, values, source, mode)
}

func multiplyVectorAVX2(ends []uint32, terms []Term, result, start, values, source []float64) {
	multiplyVector(ends, terms, result, start, values, source)
}

func transposeAVX2(result, source []float64, rows, columns int) {
	transpose(result, source, rows, columns)
}

func mirrorAVX2(m []float64, size int) { mirror(m, size) }
