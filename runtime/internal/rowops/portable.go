package rowops

func (p *Product) multiply(result, values, source []float64) {
	for _, j := range p.jobs {
		p.mode.sumTerms(result[j.at:][:j.width], p.terms[j.first:j.end], values, source, int(j.column))
	}
	for _, j := range p.blocks {
		for i := range uint32(blockRows) {
			p.mode.sumTerms(result[j.at+i*j.stride:][:j.width], p.terms[j.first:j.end], values[i:], source, int(j.column))
		}
	}
}

func (m Mode) sumTerms(sums []float64, terms []Term, values, source []float64, column int) {
	if m == Set {
		clear(sums)
	}
	if len(terms) == 0 {
		return
	}
	for ; len(sums) >= 2*lanes; sums, column = sums[2*lanes:], column+2*lanes {
		addEight((*[2 * lanes]float64)(sums), terms, values, source[column:])
	}
	if len(sums) > 0 {
		addFour((*[lanes]float64)(sums), terms, values, source[column:])
	}
}

// addEight keeps its sums in registers, which Go does not do for an array.
func addEight(sums *[2 * lanes]float64, terms []Term, values, source []float64) {
	s0, s1, s2, s3, s4, s5, s6, s7 := sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7]
	for _, t := range terms {
		at := int(t.source)
		v, row := values[t.value], source[at:at+2*lanes:at+2*lanes]
		s0 += v * row[0]
		s1 += v * row[1]
		s2 += v * row[2]
		s3 += v * row[3]
		s4 += v * row[4]
		s5 += v * row[5]
		s6 += v * row[6]
		s7 += v * row[7]
	}
	sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7] = s0, s1, s2, s3, s4, s5, s6, s7
}

func addFour(sums *[lanes]float64, terms []Term, values, source []float64) {
	s0, s1, s2, s3 := sums[0], sums[1], sums[2], sums[3]
	for _, t := range terms {
		at := int(t.source)
		v, row := values[t.value], source[at:at+lanes:at+lanes]
		s0 += v * row[0]
		s1 += v * row[1]
		s2 += v * row[2]
		s3 += v * row[3]
	}
	sums[0], sums[1], sums[2], sums[3] = s0, s1, s2, s3
}

func multiplyVector(spans []span, terms []Term, result, start, values, source []float64) {
	first := uint32(0)
	for i, row := range spans {
		sum := start[i]
		for _, t := range terms[first:row.runs] {
			v, x := (*[lanes]float64)(values[t.value:]), (*[lanes]float64)(source[t.source:])
			sum += (v[0]*x[0] + v[1]*x[1]) + (v[2]*x[2] + v[3]*x[3])
		}
		for _, t := range terms[row.runs:row.singles] {
			sum += values[t.value] * source[t.source]
		}
		result[i], first = sum, row.singles
	}
}

// transposeBand copies the first columns of four rows of source into the first four columns of result.
func transposeBand(result, source []float64, resultStride, sourceStride, columns int) {
	a, b := source[:columns], source[sourceStride:][:columns]
	c, d := source[2*sourceStride:][:columns], source[3*sourceStride:][:columns]
	for j := range a {
		at := j * resultStride
		to := result[at : at+lanes : at+lanes]
		to[0], to[1], to[2], to[3] = a[j], b[j], c[j], d[j]
	}
}

func transpose(result, source []float64, rows, columns int) {
	for i := 0; i < rows; i += lanes {
		transposeBand(result[i:], source[i*columns:], rows, columns, columns)
	}
}

func mirror(m []float64, size int) {
	for i := 0; i < size; i += lanes {
		transposeBand(m[i:], m[i*size:], size, size, i)
		corner := m[i*size+i:]
		a, b, c, d := corner[:lanes], corner[size:][:lanes], corner[2*size:][:lanes], corner[3*size:][:lanes]
		a[1], a[2], a[3], b[2], b[3], c[3] = b[0], c[0], d[0], c[1], d[1], d[2]
	}
}
