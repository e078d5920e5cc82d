package tile

import "slices"

// band plans some rows, from top on, of row i of a sum's tiles.
type band struct {
	*Program
	*Sum
	// depth counts the rows of tiles in the right factors.
	i, top, height, depth int
	// factors are the left tiles that reach these rows.
	factors []factor
}

// factor is the tile in row k of a product's left factor, with the rows in it that count.
type factor struct {
	*Product
	k    int
	rows mask
}

// plan adds the jobs, and appends the number of each one's strip, counted from firstStrip.
func (b *band) plan(strips []int, firstStrip int) []int {
	for n := range b.Products {
		product := &b.Products[n]
		for k := range product.Left.Down {
			if rows := product.Left.mask(k, b.i).rows((1<<b.height - 1) << b.top); rows != 0 {
				b.factors = append(b.factors, factor{product, k, rows})
			}
		}
	}
	stripWidth := widestJob * max(1, (panelDepth+panelDepth/4)/max(1, b.depth))
	for j := 0; j < b.Into.Across; j++ {
		if b.columns(j) == 0 {
			continue
		}
		past := j + 1
		for past < b.Into.Across && b.continues(j, past) {
			past++
		}
		shared := b.addTerms(j, past)
		isIdle := shared.first == shared.end && b.Turned.masks == nil && b.Start.masks != nil && &b.Start.places[0] == &b.Into.places[0]
		for at := j; at < past && !isIdle; {
			width := min(past-at, widestJob)
			if past-at == widestJob+1 {
				width-- // the sums of a single tile would wait for each other
			}
			b.addJob(at, width, shared)
			shared.right += int32(width * Size)
			strips, at = append(strips, firstStrip+min(at+1, b.Into.Across-1)/stripWidth), at+width
		}
		j = past - 1
	}
	return strips
}

// columns has a bit for each column of tile j in which the band has an element.
func (b *band) columns(j int) mask {
	return b.Into.mask(b.i, j).transposed().rows((1<<b.height - 1) << b.top)
}

// continues reports whether a tile can share its terms with those from first on.
func (b *band) continues(first, j int) bool {
	follows := func(m Matrix, i int) bool {
		before := m.place(i, j-1)
		return before == absent && m.place(i, j) == absent || before != absent && m.place(i, j) == before+Size
	}
	if b.columns(j) == 0 || !b.OnlyTurned && !follows(b.Into, b.i) || !follows(b.Start, b.i) {
		return false
	}
	if t := b.Turned; j > first+1 && t.place(j, b.i)-t.place(j-1, b.i) != t.place(first+1, b.i)-t.place(first, b.i) {
		return false
	}
	for _, f := range b.factors {
		at := f.k*f.Right.stride + j
		before, now := f.Right.masks[at-1], f.Right.masks[at]
		if before != now && before.rows(0xf)&f.rows != now.rows(0xf)&f.rows {
			return false
		}
		if f.Right.places[at] != f.Right.places[at-1]+Size && now.rows(0xf)&f.rows != 0 {
			return false
		}
	}
	return true
}

// addTerms returns a job that has only its terms.
func (b *band) addTerms(j, past int) job {
	first := len(b.terms)
	for _, f := range b.factors {
		left, right := f.Left.place(f.k, b.i), f.Right.place(f.k, j)
		for row, rows := int32(0), f.rows&f.Right.mask(f.k, j).rows(0xf); rows != 0; row, rows = row+1, rows>>1 {
			if rows&1 != 0 {
				b.terms = append(b.terms, term{left + row*Side + int32(b.top), right + row*Side})
				b.lefts, b.rights = max(b.lefts, left+Size), max(b.rights, right+int32((past-j)*Size))
			}
		}
	}
	terms := b.terms[first:]
	if len(terms) == 0 {
		return job{}
	}
	// In a dense or a banded matrix most lists are the one before, moved. Sharing them keeps them in the cache.
	origin := terms[0]
	for n, t := range terms {
		terms[n] = term{t.left - origin.left, t.right - origin.right}
	}
	if slices.Equal(terms, b.terms[b.lastList:first]) {
		b.terms = b.terms[:first]
	} else {
		b.lastList = first
	}
	return job{first: int32(b.lastList), end: int32(len(b.terms)), left: origin.left, right: origin.right}
}

func (b *band) addJob(j, width int, added job) {
	last := j + width - 1
	added.into, added.turned, added.width = absent, absent, int32(width)
	within := func(m Matrix, length *int32) int32 {
		if m.place(b.i, j) == absent {
			return absent
		}
		*length = max(*length, m.place(b.i, last)+Size)
		return m.place(b.i, j) + int32(b.top*Side)
	}
	if added.start = within(b.Start, &b.starts); !b.OnlyTurned {
		added.into = within(b.Into, &b.results)
	}
	if at := b.Turned.place(j, b.i); at != absent {
		added.turned, added.turnStep = at+int32(b.top), b.Turned.place(min(j+1, last), b.i)-at
		b.results = max(b.results, at+Size, b.Turned.place(last, b.i)+Size)
	}
	if !b.avx2 {
		if added.width *= 2; b.columns(last) < 1<<2 {
			added.width--
		}
	}
	b.jobs = append(b.jobs, added)
}
