package main

import (
	"math"
	"testing"

	"github.com/ocpc/ocpc/runtime"
)

func TestTheHouseStaysWarmAndThePumpRests(t *testing.T) {
	day, err := run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	changes := 0
	for i, r := range day {
		if r.room < 19.2 || r.room > 23 {
			t.Errorf("%.2f °C in period %d", r.room, i)
		}
		if i >= 2 && r.on != day[i-1].on {
			if changes++; day[i-1].on != day[i-2].on {
				t.Errorf("a run of half an hour ends in period %d", i)
			}
		}
	}
	if changes < 2 {
		t.Errorf("%d changes in a day", changes)
	}
}

func TestThePlantCoolsAsItShouldAndDoesNotAllocate(t *testing.T) {
	house, err := NewHouse(runtime.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var next HouseState
	count := testing.AllocsPerRun(1, func() { next, err = house.Step(HouseState{Room: 20}, HouseControl{On: 1}, period) })
	settled := house.Data.Outside[0] + 20*1.8
	if want := settled + (20-settled)*math.Exp(-period/20); err != nil || count != 0 || math.Abs(next.Room-want) > 1e-9 {
		t.Errorf("%v °C with %v allocations, %v; want %v °C", next.Room, count, err, want)
	}
}
