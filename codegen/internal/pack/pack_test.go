package pack

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/ocpc/ocpc/runtime/kernel"
)

type record struct {
	kernel.Entry
	Name   string
	Flag   bool
	Kind   uint8
	Value  float64
	Others []string
}

func regular(i int) record {
	return record{kernel.Entry{Row: int32(i / 7), Column: int32(3*i - i%7)}, fmt.Sprintf("x[%d] - y[%d]", i+1, i+2), i%3 == 0, 2, math.Inf(-1), []string{"a", "[0]"}}
}

func packed(t *testing.T, length int, element func(int) record) (size int) {
	t.Helper()
	var p Packer
	list := make([]record, length)
	for i := range list {
		list[i] = element(i)
	}
	p.List(reflect.ValueOf(list))
	if got := kernel.Unpack[record](length, p.String(), p.Texts...); !reflect.DeepEqual(got, list) {
		t.Errorf("a list of %d came back changed", length)
	}
	return len(p.String()) + len(fmt.Sprint(p.Texts))
}

func TestARegularListTakesTheSameRoomAtAnyLength(t *testing.T) {
	if short, long := packed(t, 100, regular), packed(t, 8000, regular); long > short+short/4 {
		t.Errorf("%d bytes grow to %d", short, long)
	}
}

func TestAnIrregularListComesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	packed(t, 9000, func(i int) record {
		if i%50 > 20 {
			return regular(i)
		}
		return record{kernel.Entry{Row: random.Int32()}, fmt.Sprint("p[", random.IntN(3), "]"), random.IntN(2) == 0, uint8(i), random.NormFloat64(), nil}
	})
}
