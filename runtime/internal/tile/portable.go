package tile

// These keep their sums in variables, since Go holds no array in registers. Eight sums and their factors fill those of amd64.

var zeros [widestJob * Size]float64

func sumTiles(jobs []job, terms []term, resultArray, startArray, leftArray, rightArray []float64) {
	results, starts, lefts, rights := base(resultArray), base(startArray), base(leftArray), base(rightArray)
	for n := range jobs {
		j := &jobs[n]
		if j.width == 0 {
			t := results.tile(j.into)
			t[1], t[2], t[3], t[6], t[7], t[11] = t[4], t[8], t[12], t[9], t[13], t[14]
			continue
		}
		start := base(zeros[:])
		if j.start != absent {
			start = starts.at(j.start)
		}
		j.sum(terms[j.first:j.end], results, start, lefts.at(j.left), rights.at(j.right))
	}
}

func (j *job) sum(terms []term, results, start, lefts, rights array) {
	at, turned, wide := 0, int(j.turned), int(j.width>>1)*Size
	for ; at < wide; at, turned = at+Size, turned+int(j.turnStep) {
		s, right := start.skip(at).eight(), rights.skip(at)
		s0, s1, s2, s3, t0, t1, t2, t3 := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
		for i := range terms {
			left := int(terms[i].left)
			a, b := lefts.skip(left).two(0), right.four(terms[i].right)
			x, y := a[0], a[1]
			s0 += x * b[0]
			t0 += y * b[0]
			s1 += x * b[1]
			t1 += y * b[1]
			if left == absent {
				break // never; it keeps Go from doing all the multiplications first, and running out of registers
			}
			s2 += x * b[2]
			t2 += y * b[2]
			s3 += x * b[3]
			t3 += y * b[3]
		}
		if j.turned != absent {
			c := (*[Size - 2]float64)(results.skip(turned).first)
			c[0], c[1], c[4], c[5], c[8], c[9], c[12], c[13] = s0, t0, s1, t1, s2, t2, s3, t3
		}
		if j.into != absent {
			c := results.skip(int(j.into) + at).eight()
			c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7] = s0, s1, s2, s3, t0, t1, t2, t3
		}
	}
	if j.width&1 == 0 {
		return
	}
	s, right := start.skip(at).eight(), rights.skip(at)
	s0, s1, t0, t1 := s[0], s[1], s[4], s[5]
	for i := range terms {
		a, b := lefts.two(terms[i].left), right.two(terms[i].right)
		s0 += a[0] * b[0]
		t0 += a[1] * b[0]
		s1 += a[0] * b[1]
		t1 += a[1] * b[1]
	}
	if j.turned != absent {
		c := (*[Side + 2]float64)(results.skip(turned).first)
		c[0], c[1], c[4], c[5] = s0, t0, s1, t1
	}
	if j.into != absent {
		c := results.skip(int(j.into) + at).eight()
		c[0], c[1], c[4], c[5] = s0, s1, t0, t1
	}
}

func sumLines(lines []line, terms []term, resultArray, startArray, tileArray, inputArray []float64) {
	result, start, tiles, input := base(resultArray), base(startArray), base(tileArray), base(inputArray)
	first := int32(0)
	for n := range lines {
		l := &lines[n]
		var s0, s1, s2, s3 float64
		if l.start != absent {
			s := start.four(l.start)
			s0, s1, s2, s3 = s[0], s[1], s[2], s[3]
		}
		for _, term := range terms[first:l.straight] {
			t, x := tiles.tile(term.left), input.four(term.right)
			x0, x1, x2, x3 := x[0], x[1], x[2], x[3]
			s0 += t[0]*x0 + t[1]*x1 + t[2]*x2 + t[3]*x3
			s1 += t[4]*x0 + t[5]*x1 + t[6]*x2 + t[7]*x3
			s2 += t[8]*x0 + t[9]*x1 + t[10]*x2 + t[11]*x3
			s3 += t[12]*x0 + t[13]*x1 + t[14]*x2 + t[15]*x3
		}
		for _, term := range terms[l.straight:l.turned] {
			t, x := tiles.tile(term.left), input.four(term.right)
			x0, x1, x2, x3 := x[0], x[1], x[2], x[3]
			s0 += t[0]*x0 + t[4]*x1 + t[8]*x2 + t[12]*x3
			s1 += t[1]*x0 + t[5]*x1 + t[9]*x2 + t[13]*x3
			s2 += t[2]*x0 + t[6]*x1 + t[10]*x2 + t[14]*x3
			s3 += t[3]*x0 + t[7]*x1 + t[11]*x2 + t[15]*x3
		}
		r := result.four(l.into)
		r[0], r[1], r[2], r[3], first = s0, s1, s2, s3, l.turned
	}
}
