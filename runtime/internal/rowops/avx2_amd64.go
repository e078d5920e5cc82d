//go:build !purego

package rowops

//go:noescape
func multiplyAVX2(jobs []job, terms []Term, result, values, source []float64, mode Mode)

//go:noescape
func multiplyVectorAVX2(ends []uint32, terms []Term, result, start, values, source []float64)

//go:noescape
func transposeAVX2(result, source []float64, rows, columns int)

//go:noescape
func mirrorAVX2(m []float64, size int)
