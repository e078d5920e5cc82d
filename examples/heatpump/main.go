// Heatpump runs an on/off heat pump in closed loop for a day, and plans anew every half hour.
package main

//go:generate go tool ocpc gen --purego house.ocp

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/ocpc/ocpc/runtime"
)

const period = 0.5 // hours

// record is one period as it happened.
type record struct {
	on   int
	room float64
}

func main() {
	day, err := run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for i, r := range day {
		if i == 0 || r.on != day[i-1].on {
			fmt.Printf("%4.1f h  %-3s at %.1f °C\n", period*float64(i), [...]string{"off", "on"}[r.on], r.room)
		}
	}
}

func run(ctx context.Context) (day []record, err error) {
	solver, err := NewHouse(runtime.Options{MaxNodes: 200})
	if err != nil {
		return nil, err
	}
	// The real house loses heat a tenth faster than the controller thinks.
	house, err := NewHouse(runtime.Options{})
	if err != nil {
		return nil, err
	}
	house.Data.Lag = 18
	state := HouseState{Room: house.Data.Now}
	applied, age := HouseControl{On: 0}, math.Inf(1)
	for range int(24 / period) {
		if err := solver.SetInForce(applied, HouseAges{On: age}); err != nil {
			return nil, err
		}
		solver.Data.Now = state.Room
		result, err := solver.Solve(ctx)
		if err != nil {
			return nil, err
		} else if !result.Usable {
			return nil, fmt.Errorf("%s: %s", result.Status, result.Message)
		}
		if solver.Control(0) != applied {
			applied, age = solver.Control(0), 0
		}
		day, age = append(day, record{applied.On, state.Room}), age+period
		if state, err = house.Step(state, applied, period); err != nil {
			return nil, err
		}
		if err := errors.Join(solver.Advance(period), house.Advance(period)); err != nil {
			return nil, err
		}
	}
	return day, nil
}
