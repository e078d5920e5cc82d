package main

import "testing"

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
