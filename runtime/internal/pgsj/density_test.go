package pgsj

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// over returns a density on the domain from 0 to 8 whose cells are 1 wide from 2 on.
func over(probabilities ...float64) *density {
	d := &density{domain: interval{0, 8}, box: interval{2, 2 + float64(len(probabilities))}}
	for j, p := range probabilities {
		d.cells = append(d.cells, cell{interval{float64(2 + j), float64(3 + j)}, p})
	}
	return d
}

func expectShares(t *testing.T, d *density, complement float64, want [8]float64) {
	t.Helper()
	const draws = 40_000
	random := rand.New(rand.NewPCG(1, 2))
	var got [8]float64
	for range draws {
		x, _ := d.draw(random, complement)
		got[int(x)] += 1.0 / draws
	}
	for i := range got {
		if math.Abs(got[i]-want[i]) > 0.01 || (got[i] == 0) != (want[i] == 0) {
			t.Fatalf("the shares are %.3f, want %.3f", got, want)
		}
	}
}

func expectCells(t *testing.T, d *density, want ...cell) {
	t.Helper()
	if !slices.Equal(d.cells, want) {
		t.Errorf("the cells are %v, want %v", d.cells, want)
	}
}

func TestSampling(t *testing.T) {
	expectShares(t, over(0.5, 0.125, 0.375), 0, [8]float64{2: 0.5, 3: 0.125, 4: 0.375})
}

func TestComplementaryRegion(t *testing.T) {
	d := over(0.5, 0.125, 0.375)
	expectShares(t, d, 0.5, [8]float64{0.1, 0.1, 0.25, 0.0625, 0.1875, 0.1, 0.1, 0.1})
	d.bisect()
	expectShares(t, d, 1, [8]float64{1.0 / 6, 1.0 / 6, 0, 1.0 / 6, 0, 1.0 / 6, 1.0 / 6, 1.0 / 6})
}

func TestComplementaryRegionIsEmptyAtFirst(t *testing.T) {
	d := over(1, 0)
	d.box = d.domain
	d.partition()
	expectShares(t, d, 1, [8]float64{0.125, 0.125, 0.125, 0.125, 0.125, 0.125, 0.125, 0.125})
}

func TestDensityUpdate(t *testing.T) {
	d := over(0.25, 0.25, 0.5)
	d.update(2.5, 4.5, 0.25)
	expectCells(t, d, over(0.375, 0.25, 0.375).cells...)
	d.update(2.5, 7, 0.25)
	d.update(3.1, 3.9, 0.25)
	expectCells(t, d, over(0.375, 0.25, 0.375).cells...)
}

func TestBisection(t *testing.T) {
	d := over(0.125, 0.25, 0.625)
	d.bisect()
	expectCells(t, d, cell{interval{3, 4}, 0.25}, cell{interval{4, 4.5}, 0.375}, cell{interval{4.5, 5}, 0.375})
	d = over(0.625, 0.25, 0.125)
	d.bisect()
	expectCells(t, d, cell{interval{2, 2.5}, 0.375}, cell{interval{2.5, 3}, 0.375}, cell{interval{3, 4}, 0.25})
}

func TestScaling(t *testing.T) {
	d := over(0.75, 0.25)
	d.scale(5, 0.125)
	expectCells(t, d, cell{interval{4.5, 5}, 0.5}, cell{interval{5, 5.5}, 0.5})
	d.scale(8, 0.0625)
	expectCells(t, d, cell{interval{7.75, 7.875}, 0.5}, cell{interval{7.875, 8}, 0.5})
}
