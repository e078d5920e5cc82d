package pgsj

import (
	"math/rand/v2"
	"slices"
)

// interval is a range of one unknown.
type interval struct{ low, high float64 }

func (r interval) width() float64 { return r.high - r.low }

// at returns the point a fraction of the way along.
func (r interval) at(fraction float64) float64 { return min(r.low+fraction*r.width(), r.high) }

// cell is a subinterval Iᵢⱼ with its probability γᵢⱼ.
type cell struct {
	interval
	probability float64
}

// density is ψᵢ, from which one unknown is drawn. The complementary region Cᵢ
// is what its cells leave of the domain.
type density struct {
	domain, box interval
	cells       []cell // in increasing order
}

// partition is step 1: equal cells over the box, all as likely.
func (d *density) partition() {
	n := float64(len(d.cells))
	for j := range d.cells {
		d.cells[j] = cell{interval{d.box.at(float64(j) / n), d.box.at(float64(j+1) / n)}, 1 / n}
	}
}

// draw is step 2. It uses the complementary region with the given chance, if there is one.
func (d *density) draw(random *rand.Rand, complement float64) (x float64, outside bool) {
	if random.Float64() < complement {
		if x, ok := d.drawOutside(random.Float64()); ok {
			return x, true
		}
	}
	left, j := random.Float64(), 0
	for ; j < len(d.cells)-1 && left >= d.cells[j].probability; j++ {
		left -= d.cells[j].probability
	}
	return d.cells[j].at(random.Float64()), false
}

// gap is the part of the complementary region before cell j, or after the last.
func (d *density) gap(j int) interval {
	gap := d.domain
	if j > 0 {
		gap.low = d.cells[j-1].high
	}
	if j < len(d.cells) {
		gap.high = d.cells[j].low
	}
	return gap
}

func (d *density) drawOutside(fraction float64) (float64, bool) {
	total := 0.0
	for j := range len(d.cells) + 1 {
		total += d.gap(j).width()
	}
	left := fraction * total
	for j := range len(d.cells) + 1 {
		gap := d.gap(j)
		if left < gap.width() && total > 1e-12*d.domain.width() {
			return gap.low + left, true
		}
		left -= gap.width()
	}
	return 0, false
}

// find returns the cell that holds x, or -1.
func (d *density) find(x float64) int {
	return slices.IndexFunc(d.cells, func(c cell) bool { return c.low <= x && x <= c.high })
}

// update is step 3.2: the worst sample's cell passes a share of its probability to the best one's.
func (d *density) update(best, worst, share float64) {
	if to, from := d.find(best), d.find(worst); to >= 0 && from >= 0 {
		passed := share * d.cells[from].probability
		d.cells[from].probability -= passed
		d.cells[to].probability += passed
	}
}

// extremes returns the likeliest cell, and the least likely of the others.
func (d *density) extremes() (best, worst int) {
	for j, c := range d.cells {
		if c.probability > d.cells[best].probability {
			best = j
		}
		if c.probability <= d.cells[worst].probability {
			worst = j
		}
	}
	return best, worst
}

// peak is the largest probability of a cell. An unknown that is fixed has nothing to learn.
func (d *density) peak() float64 {
	if d.box.width() == 0 {
		return 1
	}
	best, _ := d.extremes()
	return d.cells[best].probability
}

// bisect is step 4.1: the worst cell goes to the complementary region, and the halves of the best share what both had.
func (d *density) bisect() {
	best, worst := d.extremes()
	whole := d.cells[best]
	middle, probability := whole.at(0.5), (whole.probability+d.cells[worst].probability)/2
	d.cells = slices.Delete(d.cells, worst, worst+1)
	if worst < best {
		best--
	}
	d.cells = slices.Insert(d.cells, best, cell{interval{whole.low, middle}, probability})
	d.cells[best+1] = cell{interval{middle, whole.high}, probability}
}

// scale is step 5.3: a box around the best point, a share of the domain wide
// before the part outside that is cut off.
func (d *density) scale(centre, share float64) {
	half := share * d.domain.width() / 2
	d.box = interval{max(centre-half, d.domain.low), min(centre+half, d.domain.high)}
	d.partition()
}
