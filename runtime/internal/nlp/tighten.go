package nlp

import (
	"math"
)

// Tighten lowers the added inputs that stand for a kink or an extreme onto what they stand for, at a point whose rows
// are up to date. It reports whether one moved by more than a share of its size. peaks is scratch, one for each input of the start.
func (p *Problem) Tighten(point, peaks []float64, share float64) (moved bool) {
	Fill(peaks, math.Inf(-1))
	for i := range p.Limits {
		l := &p.Limits[i]
		switch c, _, _ := p.Locate(int(l.Index)); {
		case c.Peak > 0:
			peaks[c.Peak-1] = max(peaks[c.Peak-1], l.Excess(point))
		case c.Slack > 0:
			moved = p.lower(point, int(l.At)-c.Slot+c.Slack-1, l.Excess(point), share) || moved
		}
	}
	for at, excess := range peaks {
		if IsFinite(excess) {
			moved = p.lower(point, at, excess, share) || moved
		}
	}
	return moved
}

func (p *Problem) lower(point []float64, at int, change, share float64) bool {
	tight := max(point[at]+change, p.Lower[at])
	if !(math.Abs(tight-point[at]) > share*max(1, math.Abs(tight))) {
		return false
	}
	point[at] = tight
	return true
}
